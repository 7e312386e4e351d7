import { expect, test } from "vitest";
import { refusal, startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";

test("each change is a version, and old ones stay as they were", async () => {
  const { admin } = await startEngine();
  const examples = [1, 2, 2].map((n) => ({ input: { n } }));
  const save = async (list) => (await admin.datasets.save("set", { examples: list })).version;
  expect([await save(examples), await save(examples), await save(examples.slice(1))]).toEqual([1, 1, 2]);
  const first = await admin.datasets.examples("set", { version: 1, limit: 2 });
  const rest = await admin.datasets.examples("set", { version: 1, cursor: first.next });
  expect([[...first.items, ...rest.items], rest.next]).toMatchObject([examples, null]);
  expect((await admin.datasets.examples("set")).items).toEqual([first.items[1], rest.items[0]]);
  expect((await refusal(save([1, 2].map(() => ({ id: "a", input: {} }))))).message).toContain('repeats the id "a"');
  await admin.datasets.delete("set");
  expect((await refusal(admin.datasets.get("set", { version: 1 }))).code).toBe("not_found");
});

test("runs are added by hand or by a filter, once each, and replay as they went", async () => {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  const { admin, manager } = app;
  const start = (amount) => app.run(refundGraph(), { orderId: "A1", amount });
  const small = await start(5);
  const rejected = await app.decide(await start(500), manager, "reject");
  const edited = await app.decide(await start(600), manager, { decision: "approve", edits: { amount: 300 } });
  await admin.feedback.give(small.id, { score: 1 });
  await admin.feedback.give(small.id, { score: 0.2, comment: "Too quick" });
  expect((await admin.feedback.get(small.id)).items).toMatchObject([{ user: "root", score: 0.2 }]);

  for (const [filter, run] of Object.entries({ rejected, edited, poorly_rated: small })) {
    expect((await admin.datasets.addRuns("picked", { graph: "refund", filter })).added).toEqual([run.id]);
  }
  expect(await admin.datasets.addRuns("picked", { graph: "refund" })).toMatchObject({
    added: [],
    dataset: { version: 3, count: 3 },
  });
  expect(
    (await admin.datasets.examples("picked", { version: 1 })).items.map(({ id, reference }) => [id, reference]),
  ).toEqual([[rejected.id, undefined]]);

  await admin.datasets.addRuns("golden", { runs: [small.id, rejected.id, edited.id] });
  const { summary } = await admin.experiments.start({ dataset: "golden" }, { wait: 60 });
  expect(summary.scores.map(({ count, spread }) => [count, spread.min])).toEqual([
    [3, 1],
    [3, 1],
    [3, 1],
  ]);

  const designer = app.as("d1", "designer");
  expect((await refusal(designer.datasets.addRuns("peek", { runs: [small.id] }))).code).toBe("forbidden");
  expect((await designer.datasets.addRuns("peek", { graph: "refund" })).added).toEqual([]);
});

test("a run that was corrected or forked gives no reference, since no script could repeat it", async () => {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  const run = await app.run(refundGraph(), { orderId: "A1", amount: 500 });
  await app.admin.runs.correct(run.id, { state: { amount: 300 } });
  await app.decide(run, app.manager);
  const fork = await app.decide(await app.admin.runs.fork(run.id, { step: 1 }), app.manager);
  await app.admin.datasets.addRuns("golden", { runs: [run.id, fork.id] });
  expect((await app.admin.datasets.examples("golden")).items.map(({ reference }) => reference)).toEqual([
    undefined,
    undefined,
  ]);
});
