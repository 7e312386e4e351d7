import { existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { manualClock } from "../support/clock.ts";
import { execute } from "../support/database.ts";
import { startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";
import { cli, cliJson, scratchFolder } from "../support/process.ts";

async function backedUp() {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  const run = await app.run(refundGraph(), { orderId: "A1", amount: 250 });
  const cwd = scratchFolder();
  let writing = true;
  const backup = cliJson(["db", "backup", "backup.db", "--db", app.file], { cwd }).finally(() => {
    writing = false;
  });
  for (let n = 0; writing; n++) await app.admin.memory.put("notes", "count", n);
  return { app, run, cwd, ...(await backup) };
}

test("a backup of a database in use is restored with its key, and its waiting run goes on", async () => {
  const { app, run, cwd, file, auditKeyFile } = await backedUp();
  if (process.platform !== "win32")
    expect([file, auditKeyFile].map((path) => statSync(path).mode & 0o777)).toEqual([0o600, 0o600]);
  const { head } = await app.engine.verifyAudit();
  expect(await cliJson(["db", "restore", file, "--db", "new/app.db", "--expect", head], { cwd })).toMatchObject({
    ok: true,
  });
  expect(readdirSync(join(cwd, "new")).sort()).toEqual(["app.db", "app.db.audit-key"]);
  const restored = await app.restart({ db: join(cwd, "new/app.db") });
  expect((await restored.decide(run, restored.manager)).outcome).toBe("paid");
  expect((await restored.engine.verifyAudit()).problems).toEqual([]);
});

test("nothing is overwritten, and a changed or foreign file is not restored", async () => {
  const { app, cwd, file } = await backedUp();
  execute(`file:${file}`, "update history set body = replace(body, '250', '950')");
  writeFileSync(join(cwd, "notes.txt"), "These are not the bytes of a database.");
  for (const [args, message] of [
    [["backup", file, "--db", app.file], "exists"],
    [["restore", file, "--db", app.file], "exists"],
    [["restore", file], "does not verify"],
    [["restore", "notes.txt"], "is not a database"],
    [["backup", "other.db", "--db", "postgres://127.0.0.1:1/none"], "pg_dump"],
  ]) {
    const { code, stderr } = await cli(["db", ...args], { cwd });
    expect([code > 0, stderr]).toEqual([true, expect.stringContaining(message)]);
  }
  execute(`file:${file}`, "insert into countersign_migrations (hash, created_at) values ('', 9e15)");
  expect((await cli(["db", "restore", file], { cwd })).stderr).toContain("backup.db was written by a newer release");
  expect(existsSync(join(cwd, "countersign.db"))).toBe(false);
});

test("old runs are pruned by hand, in the name of the command line", async () => {
  const app = await startEngine({ clock: manualClock(0), tools: { refund: refundTool().tool } });
  await app.run(refundGraph(), { orderId: "A1", amount: 5 });
  expect(await cliJson(["db", "prune", "--older-than", "1d", "--db", app.file], { cwd: scratchFolder() })).toEqual({
    runs: 1,
  });
  const records = [];
  for await (const record of app.engine.exportAudit()) records.push(record);
  expect(records.at(-1)).toMatchObject({ event: "runs_removed", credential: "cli" });
});
