import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { readLedger } from "../support/ledger.ts";
import { cli, createKey, scratchFolder, shell, startServer } from "../support/process.ts";

/** Starts the demo and reads its commands as a person would: each indented block is one thing to paste. */
async function startDemo(cwd: string, args: string[] = [], env = {}) {
  const server = await startServer(["--demo", ...args], { cwd, env });
  await server.printed("stdout", /Stop with Ctrl-C/);
  const blocks = server.output.stdout.split("\n\n").filter((block) => block.startsWith("  "));
  const [start, webhook, approve] = blocks.map((block) => async () => {
    const { code, stdout, stderr } = await shell(block, { cwd: scratchFolder() });
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
    return stdout;
  });
  expect(blocks).toHaveLength(3);
  const keys = [...new Set(server.output.stdout.match(/(?<=Bearer )[^']+/g))];
  const inbox = async (search = "") =>
    (await createClient({ url: server.url, key: keys[1] }).inbox.list({ search })).items;
  return { ...server, keys, start, webhook, approve, inbox };
}

test("following the printed commands puts a refund in the ledger", async () => {
  const demo = await startDemo(scratchFolder());

  expect(JSON.parse(await demo.start())).toMatchObject({ status: "paused", currentNodes: ["review"] });
  expect(
    (await demo.approve())
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    { status: "approved", title: "Refund 250 on order A-1001" },
    { orderId: "A-1001", amount: 250 },
  ]);

  expect(JSON.parse(await demo.webhook())).toEqual({ runId: expect.any(String) });
  await expect.poll(() => demo.inbox("A-1002"), { timeout: 30_000 }).toHaveLength(1);
  expect(await demo.approve()).toMatch(/\n.*A-1001.*\n.*A-1002.*\n$/);
  expect((await demo.stop("SIGINT")).code).toBe(0);
});

test("a second start keeps the waiting runs and the keys, which differ from another demo's", async () => {
  const cwd = scratchFolder();
  const first = await startDemo(cwd);
  await first.start();
  const waiting = await first.inbox();
  expect(waiting.length).toBeGreaterThan(3);
  await first.stop("SIGKILL");

  const second = await startDemo(cwd);
  expect(second.keys).toEqual(first.keys);
  expect(await second.inbox()).toEqual(waiting);
  await second.approve();
  expect(readLedger(join(cwd, ".countersign/demo/ledger.jsonl"))).toHaveLength(1);
  const other = await startDemo(scratchFolder());
  expect(new Set([...first.keys, ...other.keys]).size).toBe(4);
});

test("it ignores a real deployment's variables and config", async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "countersign.config.mjs"), 'throw new Error("the real config was loaded");');
  const env = { COUNTERSIGN_DB: "file:real.db", COUNTERSIGN_CONFIG: "real.mjs", COUNTERSIGN_HOST: "127.0.0.2" };
  const demo = await startDemo(cwd, [], env);

  expect(demo.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  expect(readdirSync(cwd).sort()).toEqual([".countersign", "countersign.config.mjs"]);
});

test("it refuses a config, an address beyond loopback and a real database, and writes nothing", async () => {
  const cwd = scratchFolder();
  await createKey("u1", "admin", { cwd });
  const files = readdirSync(cwd);
  const database = readFileSync(join(cwd, "countersign.db"));

  for (const [reason, ...args] of [
    ["its own config", "--config", "real.mjs"],
    // The database is refused too, so this never listens even if the check of the host breaks.
    ["loopback only", "--host", "0.0.0.0", "--db", ":memory:"],
    ["not made by the demo", "--db", "file:countersign.db"],
  ]) {
    const result = await cli(["serve", "--demo", "--port", "0", ...args], { cwd });
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(reason) });
  }
  expect(readdirSync(cwd)).toEqual(files);
  expect(readFileSync(join(cwd, "countersign.db")).equals(database)).toBe(true);
});

test("it takes a new database and then its own, but not a real one that has replaced it", async () => {
  const cwd = scratchFolder();
  const args = ["--db", "file:countersign.db"];
  await (await startDemo(cwd, args)).stop();
  expect((await (await startDemo(cwd, args)).stop()).code).toBe(0);

  for (const suffix of ["", "-wal", "-shm"]) rmSync(join(cwd, `countersign.db${suffix}`), { force: true });
  await createKey("u1", "admin", { cwd });
  expect(await cli(["serve", "--demo", "--port", "0", ...args], { cwd })).toMatchObject({ code: 2 });
});
