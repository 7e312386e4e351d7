import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { copyToPostgres } from "../../src/store/copy-to-postgres.ts";
import { HOUR } from "../support/clock.ts";
import { AUDIT_KEY, execute, selectNumber } from "../support/database.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { countingGraph, recordingTool, refundGraph, refundTool } from "../support/graphs.ts";
import { createDatabase, runClient } from "../support/postgres.mjs";
import { cli, scratchFolder } from "../support/process.ts";

const ORDER = { orderId: "A\0\\😀", amount: 250 };

async function onFile() {
  const cwd = scratchFolder();
  const [file, refund] = [join(cwd, "app.db"), refundTool()];
  const app = await startEngine({ db: file, tools: { refund: refund.tool, tick: recordingTool().tool } });
  const run = await app.run(refundGraph(), ORDER);
  return { app, run, cwd, file, calls: refund.calls, url: createDatabase(inject("postgres")) };
}

test("a copy has the waiting runs, deadlines, keys and audit chain, and the file can no longer pay", async () => {
  const { app, run, cwd, file, calls, url } = await onFile();
  const expiring = await app.run(refundGraph(), ORDER);
  const long = await app.run(countingGraph(), { until: 40 });
  await Promise.all(Array.from({ length: 450 }, (_, n) => app.admin.memory.put("notes", `n${n}`, n)));
  await app.admin.users.create({ id: "mia", roles: ["manager"] });
  const { key } = await app.admin.keys.create({ user: "mia" });
  const [audit, inbox] = [await app.engine.verifyAudit(), await app.manager.inbox.list()];
  const options = { cwd, env: { COUNTERSIGN_DB: file, COUNTERSIGN_AUDIT_KEY: AUDIT_KEY } };

  const { code, stdout, stderr } = await cli(["db", "copy", "--to", url, "--json"], options);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/% .* history\n.*100% /s)]);
  expect(JSON.parse(stdout)).toMatchObject(audit);
  await expect(app.decide(run, app.manager)).rejects.toThrow("copied to PostgreSQL");
  expect((await refusal(app.restart())).message).toContain("has been copied to PostgreSQL");
  expect((await cli(["db", "copy", "--to", url], options)).stderr).toMatch(/is not empty.*use that copy/);

  const moved = await app.open({ db: url });
  expect(selectNumber(url, "select count(*) from items")).toBe(
    selectNumber(`file:${file}`, "select count(*) from items"),
  );
  expect([await moved.manager.inbox.list(), await moved.admin.runs.get(long.id)]).toEqual([inbox, long]);
  expect((await moved.decide(run, moved.engine.as(await moved.engine.authenticate(key)))).outcome).toBe("paid");
  expect(calls.map(({ args }) => args)).toEqual([ORDER]);
  await moved.pass(48 * HOUR - 1);
  expect((await moved.settled(expiring)).status).toBe("paused");
  await moved.pass(1);
  expect((await moved.settled(expiring)).outcome).toBe("declined");
  expect(await moved.engine.verifyAudit({ expect: audit.head })).toMatchObject({ ok: true });

  expect((await cli(["db", "restore", file, "--db", "back.db"], options)).code).toBe(0);
  const back = await app.open({ db: join(cwd, "back.db"), worker: "none" });
  expect(await back.engine.verifyAudit()).toEqual(audit);
});

test("a copy that fails leaves the file in use and the target empty", async () => {
  const { app, run, file, url } = await onFile();
  execute(`file:${file}`, "create table zebras (name text)");
  expect((await refusal(copyToPostgres(file, url, () => {}))).message).toContain("zebras");
  expect((await app.decide(run, app.manager)).outcome).toBe("paid");
  execute(`file:${file}`, "drop table zebras");
  expect((await copyToPostgres(file, url, () => {})).head).toBe((await app.engine.verifyAudit()).head);
});

test("what pg_dump writes of a database in use, pg_restore brings back with its deadlines", async () => {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  const run = await app.run(refundGraph(), ORDER);
  const [dump, url] = [join(scratchFolder(), "app.dump"), createDatabase(inject("postgres"))];
  runClient("pg_dump", ["--format=custom", "--file", dump, app.db]);
  runClient("pg_restore", ["--single-transaction", "--no-owner", "--dbname", url, dump]);
  const restored = await app.restart({ db: url });
  await restored.pass(48 * HOUR);
  expect((await restored.settled(run)).outcome).toBe("declined");
  expect((await restored.engine.verifyAudit()).ok).toBe(true);
});
