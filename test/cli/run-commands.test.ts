import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { jsonLines } from "../support/ledger.ts";
import { cli, cliJson, createKey, scratchFolder, startCli, startServer } from "../support/process.ts";

const INPUT = ["--input", '{"orderId":"A-1","amount":250}'];

/** The project that `init` writes, with a manager. */
async function project(edits: Record<string, [string, string]> = {}) {
  const cwd = scratchFolder();
  await cliJson(["init"], { cwd });
  for (const [file, [from, to]] of Object.entries(edits)) {
    writeFileSync(join(cwd, file), readFileSync(join(cwd, file), "utf8").replace(from, to));
  }
  const key = await createKey("m1", "manager", { cwd });
  const ask = async (input = INPUT) => {
    const { stdout } = await cli(["run", "refund", ...input], { cwd });
    const [, run = "", request = ""] = /^Run (\S+): paused.*Waiting for request (\S+):/s.exec(stdout) ?? [];
    return { run, request, stdout };
  };
  return { cwd, key, ask };
}

test("with no server, a run waits, is shown, is approved with an edit and makes its call", async () => {
  const { cwd, ask } = await project();
  const { run, request } = await ask();
  expect((await cli(["approvals"], { cwd })).stdout).toMatch(new RegExp(`${request} +pending .*Refund 250 on A-1`));
  const { digest } = await cliJson(["approvals", "show", request], { cwd });

  const { stdout } = await cli(["approve", request, "--as", "M1", "--edit", "amount=200", "--comment", "less"], {
    cwd,
  });
  expect(stdout).toMatch(
    /call +refund \{"orderId":"A-1","amount":250\}.*With edits: \{"amount":200\}\nIt would then call: refund .*"amount":200.*completed/s,
  );
  expect(stdout).toContain(digest);
  expect(await cliJson(["runs", "show", run], { cwd })).toMatchObject({ output: { receipt: { amount: 200 } } });
  expect((await cliJson(["approvals", "--status", "all", "--run", run], { cwd })).items).toMatchObject([
    { decisions: [{ user: "m1", credential: "cli", comment: "less" }] },
  ]);
  const trace = jsonLines((await cli(["runs", "events", run, "--json"], { cwd })).stdout);
  expect(trace.map(({ seq }) => seq)).toEqual(trace.map((_, index) => index + 1));
  expect(trace.at(-1).event).toBe("run_completed");
});

test("the local administrator, a disabled user and an old digest cannot approve", async () => {
  const { cwd, key, ask } = await project();
  const { request } = await ask();
  const refusal = async (...args: string[]) => {
    const { code, stdout } = await cli(["approve", request, "--json", ...args], { cwd });
    return [code, JSON.parse(stdout).error?.code];
  };
  expect(await refusal()).toEqual([1, "not_eligible"]);
  expect(await refusal("--as", "nobody")).toEqual([1, "not_found"]);
  expect(await refusal("--key", key, "--digest", "seen-yesterday")).toEqual([1, "stale_request"]);
  await cliJson(["users", "update", "m1", "--disable"], { cwd });
  expect(await refusal("--as", "m1")).toEqual([1, "unauthenticated"]);
  expect(await cliJson(["approvals", "show", request], { cwd })).toMatchObject({ status: "pending", decisions: [] });
});

test("approve sends the digest it showed, so a second approver can follow an edit", async () => {
  const { cwd, ask } = await project({ "graphs/refund.json": ['"role": "manager"', '"role": "manager", "quorum": 2'] });
  await createKey("m2", "manager", { cwd });
  const { request } = await ask();
  expect((await cli(["approve", request, "--as", "m1", "--edit", "amount=150"], { cwd })).stdout).toContain(
    "still pending",
  );
  expect(await cliJson(["approve", request, "--as", "m2"], { cwd })).toMatchObject({ status: "approved" });
});

test("reject, respond and cancel each end a request in their own way", async () => {
  const responded = '{ "source": "review", "target": "declined", "on": "responded" },';
  const { cwd, ask } = await project({ "graphs/refund.json": ['"edges": [', `"edges": [${responded}`] });
  const env = { COUNTERSIGN_AS: "m1" };
  await cliJson(["reject", (await ask()).request], { cwd, env });
  await cliJson(["respond", (await ask()).request, "--comment", "Which item?"], { cwd, env });
  expect(await cliJson(["runs", "cancel", (await ask()).run], { cwd })).toMatchObject({ status: "cancelled" });

  const { items } = await cliJson(["approvals", "--status", "all"], { cwd });
  expect(items.map(({ status }) => status)).toEqual(["rejected", "responded", "withdrawn"]);
  const page = await cli(["runs", "list", "--status", "completed", "--limit", "1"], { cwd });
  expect(page.stdout).toMatch(/^RUN +GRAPH.*\n\S+ +refund@1 +completed +declined.*\n$/);
  expect(page.stderr).toContain("--cursor");
});

test("a failed run exits with 1 and can be retried", async () => {
  const failing = 'run: async () => { if (process.env.BANK_DOWN) throw new Error("bank down"); return {}; }, //';
  const { cwd } = await project({ "countersign.config.mjs": ["run: ", failing] });
  writeFileSync(join(cwd, "input.yaml"), "orderId: A-1\namount: 5\n");
  const failed = await cli(["run", "refund", "--input", "@input.yaml", "--json"], { cwd, env: { BANK_DOWN: "1" } });
  expect(failed.code).toBe(1);
  expect(await cliJson(["runs", "retry", JSON.parse(failed.stdout).id], { cwd })).toMatchObject({ outcome: "paid" });
});

test("the same commands work through a server, and follow a run live", async () => {
  const { cwd, key } = await project();
  const admin = await createKey("a1", "admin", { cwd });
  const { url } = await startServer([], { cwd });
  const remote = { cwd: scratchFolder(), env: { COUNTERSIGN_URL: url, COUNTERSIGN_KEY: admin } };

  expect(await cliJson(["validate", join(cwd, "graphs/refund.json"), "--url", url], remote)).toMatchObject({
    ok: true,
  });
  const run = await cliJson(["run", "refund", ...INPUT, "--idempotency-key", "once"], remote);
  expect(await cliJson(["run", "refund", ...INPUT, "--idempotency-key", "once"], remote)).toEqual(run);
  const following = startCli(["runs", "events", run.id, "--follow"], remote);
  await following.printed("stdout", /approval_requested/);
  const [request] = (await cliJson(["approvals"], remote)).items;
  expect(await cliJson(["approve", request.id, "--key", key], remote)).toMatchObject({
    decisions: [{ user: "m1", credential: expect.stringMatching(/^key:/) }],
  });
  expect(await following.exited).toMatchObject({ code: 0, stdout: expect.stringMatching(/run_completed.*\n$/) });
  expect(await cli(["runs", "--tenant", "other"], remote)).toMatchObject({ code: 1, stdout: "" });
  expect(readdirSync(remote.cwd)).toEqual([]);
});

test("text from a run reaches the terminal as text, and JSON keeps its value", async () => {
  const { cwd, ask } = await project();
  const orderId = "A\u001b[2J\u009b1m\r\n  call  refund\u202e";
  const { run, request, stdout } = await ask(["--input", JSON.stringify({ orderId, amount: 250 })]);
  const outputs = [stdout];
  for (const args of [["approvals"], ["runs", "events", run], ["runs", "show", run, "--json"]]) {
    outputs.push((await cli(args, { cwd })).stdout);
  }
  expect(JSON.parse(outputs[3]).state.orderId).toBe(orderId);
  const approving = (await cli(["approve", request, "--as", "m1"], { cwd })).stdout;
  expect(approving.match(/^ {2}call /gm)).toHaveLength(1);
  for (const output of [...outputs, approving]) {
    expect(output).toContain("\\u001b[2J");
    expect(output.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
  }
});

test("bad input is refused with its place, and starts nothing", async () => {
  const { cwd } = await project();
  for (const [input, reason] of [
    ["{amount: 1}", "--input"],
    ['{"orderId":12345678901234567890}', "12345678901234567890"],
    ['{"orderId":"A-1","amount":"250"}', "amount"],
    ["@nowhere.json", "nowhere.json"],
  ]) {
    const result = await cli(["run", "refund", "--input", input], { cwd });
    expect(result).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining(reason) });
  }
  expect((await cliJson(["runs"], { cwd })).items).toEqual([]);
});

test("a business key is given to a run, shown and filtered on, and a command fires no schedule", async () => {
  const { cwd, ask } = await project({
    "countersign.config.mjs": ["export default {", 'export default { schedules: { s: { graph: "g", cron: "bad" } },'],
  });
  const keyed = [...INPUT, "--business-key", "order-7"];
  const { run, stdout } = await ask(keyed);
  await ask();
  expect(stdout).toMatch(/key +order-7/);
  const listed = (await cli(["runs", "--business-key", "order-7"], { cwd })).stdout.trim().split("\n");
  expect(listed).toEqual([expect.stringMatching(/^RUN .* KEY /), expect.stringMatching(`^${run} .* order-7 `)]);
  const again = await cli(["run", "refund", ...keyed], { cwd });
  expect(again).toMatchObject({ code: 1, stderr: expect.stringContaining('"order-7" has not ended') });
  expect((await cli(["serve", "--port", "0"], { cwd })).stderr).toContain("config.schedules.s.cron");
});
