import { expect, it } from "vitest";
import { refusal, startEngine } from "../support/engine.ts";
import { chain, node, recordingTool } from "../support/graphs.ts";

const waiting = (id = "order") => chain(id, undefined, node("wait", "wait", { signal: "paid" }));
const START = { graph: "order", key: "A-1" };

async function startApp(config = {}) {
  const app = await startEngine(config);
  await app.admin.graphs.publish(waiting());
  return app;
}

it("a key is on the run and in its trace, and is free again once that has completed or been cancelled", async () => {
  const first = await startApp();
  const one = await first.admin.runs.start(START);
  expect(one.key).toBe("A-1");
  expect(await first.events(one, "run_started")).toMatchObject([{ key: "A-1" }]);
  const { admin, engine } = await first.restart();
  expect((await refusal(admin.runs.start(START))).code).toBe("key_in_use");
  await admin.runs.signal(one.id, "paid");
  const two = await admin.runs.start(START);
  await admin.runs.cancel(two.id);
  const three = await admin.runs.start(START);

  expect((await admin.runs.start({ graph: "order" })).key).toBeNull();
  const idsOf = async (query) => (await admin.runs.list(query)).items.map(({ id }) => id);
  expect(await idsOf({ key: "A-1" })).toEqual([three.id, two.id, one.id]);
  expect(await idsOf({ key: "A-1", status: "completed" })).toEqual([one.id]);
  expect(await idsOf({ key: "a-1" })).toEqual([]);
  expect((await engine.verifyAudit()).problems).toEqual([]);
});

it("a failed run keeps its key, since it can be retried", async () => {
  const { tool } = recordingTool({ run: () => Promise.reject(new Error("no")) });
  const app = await startEngine({ tools: { tool } });
  const run = await app.run(chain("order", undefined, node("call", "tool", { tool: "tool" })), {}, { key: "A-1" });
  expect(run.status).toBe("failed");
  expect((await refusal(app.admin.runs.start(START))).code).toBe("key_in_use");
  await app.admin.runs.cancel(run.id);
  expect((await app.admin.runs.start(START)).id).not.toBe(run.id);
});

it("a key holds across versions, and not across graphs, tenants or children", async () => {
  const app = await startApp();
  await app.admin.runs.start(START);
  await app.admin.graphs.publish(chain("order", undefined, node("wait", "wait", { signal: "sent" })));
  expect((await refusal(app.admin.runs.start(START))).code).toBe("key_in_use");

  const parent = await app.run(
    chain("parent", undefined, node("child", "subgraph", { graph: "order" })),
    {},
    { key: "A-1" },
  );
  expect((await app.admin.runs.list({ parentId: parent.id })).items).toMatchObject([{ key: null }]);
  const acme = app.engine.as({ user: "root", roles: ["admin"], tenant: "acme" });
  await acme.graphs.publish(waiting());
  await acme.runs.start(START);
  expect((await acme.runs.list({ key: "A-1" })).items).toHaveLength(1);
});

it("a refused start takes no key", async () => {
  const app = await startApp();
  expect((await refusal(app.admin.runs.start({ ...START, pauseBefore: ["nowhere"] }))).code).toBe("invalid_request");
  expect((await app.admin.runs.start(START)).key).toBe("A-1");
});

it("of starts that race for a new or a freed key, from two processes, one wins", async () => {
  const app = await startApp();
  const other = await app.open();
  for (let round = 0; round < 2; round++) {
    const results = await Promise.allSettled([app, other, app, other].map(({ admin }) => admin.runs.start(START)));
    const outcomes = results.map(({ reason }) => reason?.code ?? "started").sort();
    expect(outcomes).toEqual(["key_in_use", "key_in_use", "key_in_use", "started"]);
    await app.admin.runs.cancel(results.find(({ value }) => value).value.id);
  }
});

it("a repeat gets its run, and is not refused for the key that this run holds", async () => {
  const app = await startApp();
  const other = await app.open();
  const start = ({ admin }) => admin.runs.start(START, { idempotencyKey: "once" });
  const runs = [...(await Promise.all([app, other, app, other].map(start))), await start(app)];
  expect(new Set(runs.map(({ id }) => id)).size).toBe(1);
});

it("the filter shows nobody a run that they could not list without it", async () => {
  const app = await startApp();
  await app.as("ann", "requester").runs.start(START);
  expect((await app.as("ben", "requester").runs.list({ key: "A-1" })).items).toEqual([]);
  expect((await app.as("ann", "requester").runs.list({ key: "A-1" })).items).toHaveLength(1);
});
