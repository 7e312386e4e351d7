import { dirname } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { DAY } from "../support/clock.ts";
import { startEngine } from "../support/engine.ts";
import { chain, refundGraph, refundTool } from "../support/graphs.ts";
import { jsonLines } from "../support/ledger.ts";
import { cli } from "../support/process.ts";

const COMMENT = 'a;=1+1,"b"\r\n=2+2\u202e\u0085';

/** A run that starts on 1 January and is rejected on the 2nd, and a user of another tenant from the 3rd. */
async function history() {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  const run = await app.run(refundGraph(), { orderId: "A1", amount: 250 });
  await app.pass(DAY);
  await app.decide(run, app.as("=cmd|x", "manager"), { decision: "reject", comment: COMMENT });
  await app.pass(DAY);
  await app.engine.as({ user: "@root", roles: ["admin"], tenant: "south" }).users.create({ id: "sue", roles: [] });
  const exported = (...args) => cli(["audit", "export", "--db", app.file, ...args], { cwd: dirname(app.file) });
  return { app, run, exported };
}

test("JSON Lines has every run event and administrative change, with its position and seal", async () => {
  const { app, run, exported } = await history();
  const { stdout } = await exported();
  const records = jsonLines(stdout);
  const ofRun = records.filter(({ runId }) => runId === run.id);
  expect(ofRun.map(({ seq, event }) => [seq, event])).toEqual(
    (await app.events(run)).map(({ seq, event }) => [seq, event]),
  );
  expect(records.find(({ event }) => event === "decision_recorded")).toMatchObject({
    user: "=cmd|x",
    credential: "library",
    details: { decision: "reject", comment: COMMENT },
  });
  expect(stdout).not.toMatch(/[\u202e\u0085]/);
  const last = records.at(-1);
  expect(last).toMatchObject({
    tenant: "south",
    event: "user_created",
    runId: null,
    seq: null,
    details: { subject: "sue" },
  });
  expect(`${last.position}:${last.seal}`).toBe((await app.engine.verifyAudit()).head);
});

test("CSV has the same records, and no cell that a spreadsheet would run", async () => {
  const { exported } = await history();
  const { stdout } = await exported("--format", "csv");
  const rows = parse(stdout, { columns: true });
  const records = jsonLines((await exported()).stdout);
  expect(rows.map(({ seal, details }) => [seal, JSON.parse(details)])).toEqual(
    records.map(({ seal, details }) => [seal, details]),
  );
  expect(rows.map(({ user }) => user)).toEqual(expect.arrayContaining(["'=cmd|x", "'@root"]));
  expect(
    stdout
      .split(/[;\n]/)
      .concat(rows.flatMap(Object.values))
      .filter((cell) => /^["\s]*[-=+@]/.test(cell)),
  ).toEqual([]);
});

test("a tenant and a range of dates narrow it, and a wrong range prints nothing", async () => {
  const { exported } = await history();
  const days = async (...args) => [
    ...new Set(jsonLines((await exported(...args)).stdout).map(({ at }) => at.slice(8, 10))),
  ];
  expect(await days("--tenant", "South")).toEqual(["03"]);
  expect(await days("--from", "2030-01-02", "--to", "2030-01-02")).toEqual(["02"]);
  expect(await days("--to", "2030-01-02T00:00Z")).toEqual(["01"]);
  expect(await days("--from", "2030-01-02", "--time-zone", "America/New_York")).toEqual(["03"]);
  for (const args of [
    ["--from", "2030-02-30"],
    ["--from", "2030-01-03", "--to", "2030-01-01"],
    ["--time-zone", "Mars"],
  ]) {
    expect(await exported("--format", "csv", ...args)).toMatchObject({ code: 1, stdout: "" });
  }
});

test("a history of many pages comes out whole and in order", async () => {
  const { app, exported } = await history();
  await app.admin.graphs.publish(chain("instant", []));
  await Promise.all(Array.from({ length: 450 }, () => app.admin.runs.start({ graph: "instant" })));
  const positions = [...new Set(jsonLines((await exported()).stdout).map(({ position }) => position))];
  expect(positions).toEqual(Array.from({ length: (await app.engine.verifyAudit()).entries }, (_, index) => index + 1));
});
