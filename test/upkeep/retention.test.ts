import { expect, it } from "vitest";
import { OutcomeUnknownError, ToolError } from "../../src/index.ts";
import { DAY, HOUR } from "../support/clock.ts";
import { execute, selectNumber } from "../support/database.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { lineGraph, parentGraph, refundGraph, refundTool } from "../support/graphs.ts";

const order = (orderId, amount = 250) => ({ orderId, amount });
const idsIn = async (app) => (await app.admin.runs.list()).items.map(({ id }) => id).sort();

async function start(config = {}) {
  const refund = refundTool({
    run({ orderId }) {
      if (orderId === "lost") throw new OutcomeUnknownError("No answer");
      if (orderId === "broken") throw new ToolError("Refused");
      return {};
    },
  });
  return { app: await startEngine({ tools: { refund: refund.tool }, ...config }), calls: refund.calls };
}

/** One run that has been removed, and one that has not. */
async function pruned() {
  const { app } = await start();
  const old = await app.decide(await app.run(refundGraph(), order("old")), app.manager);
  await app.pass(31 * DAY);
  const recent = await app.decide(await app.run(refundGraph(), order("recent")), app.manager);
  execute(app.db, `create table earlier as select * from history where run_id = '${old.id}'`);
  expect(await app.engine.prune({ olderThan: "30d" })).toEqual({ runs: 1 });
  return { app, old, recent };
}

it("removes an old run with its children and their values, says so in the audit, and still verifies", async () => {
  const { app } = await start();
  await app.admin.graphs.publish(lineGraph());
  const parent = await app.run(parentGraph("order", "line"), order("personal-detail"));
  const [request] = await app.pending(parent);
  await app.decide(parent, app.manager);
  const { head } = await app.engine.verifyAudit();
  await app.pass(30 * DAY);
  expect(await app.engine.prune({ olderThan: "30d" })).toEqual({ runs: 0 });
  await app.pass(1);
  expect(await app.engine.prune({ olderThan: "30d", dryRun: true })).toEqual({ runs: 2 });
  expect(await idsIn(app)).toHaveLength(2);

  const other = await app.open();
  const results = await Promise.all([app, other].map(({ engine }) => engine.prune({ olderThan: "30d" })));
  expect(results.map(({ runs }) => runs).sort()).toEqual([0, 2]);
  expect((await refusal(app.admin.runs.get(parent.id))).code).toBe("not_found");
  expect((await refusal(app.admin.approvals.get(request.id))).code).toBe("not_found");
  expect(selectNumber(app.db, "select count(*) from history where body like '%personal-detail%'")).toBe(0);
  for (const table of ["runs", "requests", "audiences", "inbox"]) {
    expect(selectNumber(app.db, `select count(*) from ${table}`), table).toBe(0);
  }
  expect(await app.engine.verifyAudit({ expect: head })).toMatchObject({ ok: true, problems: [] });
  const records = [];
  for await (const record of app.engine.exportAudit()) records.push(record);
  expect(records.filter(({ runId }) => runId !== null)).toEqual([]);
  expect(records.filter(({ event }) => event === "runs_removed")).toMatchObject([
    { user: "retention", details: { runs: [{ id: parent.id, status: "completed" }, { id: request.runId }] } },
  ]);
});

it("keeps runs that wait, that can be retried, that have an unknown call, or that ended lately", async () => {
  const { app } = await start({ retention: "30d" });
  const graph = refundGraph({ gate: { expiresIn: "100d" } });
  const [waiting, late, cancelled] = [
    await app.run(graph, order("a")),
    await app.run(graph, order("b")),
    await app.run(graph, order("c")),
  ];
  const [failed, unknown] = [
    await app.run(graph, order("broken", 1)),
    await app.decide(await app.run(graph, order("lost")), app.manager),
  ];
  for (const { id } of [cancelled, unknown]) await app.admin.runs.cancel(id);
  await app.pass(30 * DAY);
  await app.decide(late, app.manager);
  expect(await idsIn(app)).toContain(cancelled.id);
  await app.pass(HOUR);
  expect(await idsIn(app)).toEqual([waiting, late, failed, unknown].map(({ id }) => id).sort());
  expect((await app.decide(waiting, app.manager)).outcome).toBe("paid");
  expect((await app.engine.verifyAudit()).problems).toEqual([]);
});

it("does not pay again when the start of a removed run is repeated", async () => {
  const { app, calls } = await start();
  await app.admin.graphs.publish(refundGraph());
  const begin = () => app.admin.runs.start({ graph: "refund", input: order("a", 1) }, { idempotencyKey: "once" });
  await app.settled(await begin());
  await app.pass(2 * DAY);
  expect(await app.engine.prune({ olderThan: "1d" })).toEqual({ runs: 1 });
  expect([(await refusal(begin())).code, calls.length]).toEqual(["not_found", 1]);
});

it("refuses a period of less than a day", async () => {
  const { app } = await start();
  expect((await refusal(app.engine.prune({ olderThan: "6m" }))).message).toContain("at least a day");
  expect((await refusal(app.open({ retention: "6m" }))).code).toBe("invalid_config");
});

it.each([
  [
    "a run erased by hand",
    ({ recent }) => [`update history set body = '' where run_id = '${recent.id}'`, "delete from runs"],
    "not by retention",
  ],
  [
    "an entry passed off as one of a removed run",
    ({ old }) => [`update history set body = '', run_id = '${old.id}', step = 1 where position = 1`],
    "does not fit",
  ],
  [
    "an erased entry that was put back",
    ({ old }) => [
      `update history set body = (select body from earlier where step = 2) where run_id = '${old.id}' and step = 2`,
    ],
    "does not fit",
  ],
  ["an erased administrative entry", () => ["update history set body = '' where position = 1"], "has been changed"],
])("leaves the audit able to find %s", async (_name, statements, problem) => {
  const history = await pruned();
  expect((await history.app.engine.verifyAudit()).ok).toBe(true);
  for (const statement of statements(history)) execute(history.app.db, statement);
  expect((await history.app.engine.verifyAudit()).problems.join("\n")).toContain(problem);
});
