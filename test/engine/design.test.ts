import { expect, it } from "vitest";
import { NODE_KINDS } from "../../src/nodes/registry.ts";
import { agentGraph, startAgent } from "../support/agent.ts";
import { refusal } from "../support/engine.ts";
import { lineGraph, mapGraph, refundGraph } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };

it("the catalog lists every kind, the tenant's own tools and models, and each approver role once", async () => {
  const { app } = await startAgent({ tools: { hidden: { tenants: ["south"], run: () => ({}) } } });
  const people = { a: ["legal", "designer"], b: ["legal"], c: ["legal team", 'say "no"'] };
  for (const [id, roles] of Object.entries(people)) await app.admin.users.create({ id, roles });
  const { kinds, tools, models, roles } = await app.as("dee", "designer").catalog();
  expect(kinds.map(({ type }) => type)).toEqual(NODE_KINDS.map(({ type }) => type));
  expect(kinds.filter(({ holds }) => holds).map(({ type }) => type)).toEqual(["group", "parallel"]);
  expect(tools.map(({ name }) => name)).not.toContain("hidden");
  expect(tools.find(({ name }) => name === "refund")).toMatchObject({
    sensitive: true,
    approval: [{ roles: ["manager"], quorum: 1, when: "amount > 100" }],
  });
  expect(models.map(Object.keys)).toEqual([["key", "id", "provider"]]);
  expect(roles).toEqual(["legal", "legal team", "manager", 'say "no"']);
});

it("lists the examples", async () => {
  const { items } = await (await startAgent()).app.admin.examples.list();
  expect(items.find(({ id }) => id === "purchase-order")).toMatchObject({
    label: "Purchase order",
    graph: { id: "purchase-order" },
  });
});

it("an analysis gives outcomes even for an unsafe graph, and the gates of a safe one", async () => {
  const { graphs } = (await startAgent()).app.admin;
  const unsafe = await graphs.analyze(refundGraph({ threshold: 500 }));
  expect([unsafe.diagnostics[0].path, unsafe.protections]).toEqual([["start", "pay"], []]);
  expect(unsafe.nodes[1].outcomes.map(({ name }) => name)).toEqual(["approved", "rejected", "responded", "expired"]);
  expect((await graphs.analyze(refundGraph())).protections).toMatchObject([
    { nodeId: "pay", gates: [{ nodeId: "review" }], exemptPath: ["start", "pay"] },
  ]);
  expect((await graphs.analyze(agentGraph())).protections).toMatchObject([{ tool: "refund", perCall: true }]);
  expect((await graphs.analyze({ nodes: 3 })).ok).toBe(false);
});

it("a comparison is with the current version unless told, and refuses an invalid graph", async () => {
  const { graphs } = (await startAgent()).app.admin;
  const graph = refundGraph();
  expect((await graphs.compare({ graph })).version).toBe(null);
  await graphs.publish(graph);
  await graphs.publish(refundGraph({ gate: { quorum: 2 } }));
  expect(await graphs.compare({ graph })).toMatchObject({ version: 2, weakenings: [{ code: "gate_weakened" }] });
  expect(await graphs.compare({ graph, version: 1 })).toEqual({ version: 1, changes: [], weakenings: [] });
  expect((await refusal(graphs.compare({ graph: refundGraph({ threshold: 500 }) }))).code).toBe("invalid_graph");
});

it("an archived graph takes no new run, and keeps the runs that it has", async () => {
  const { app, refunds } = await startAgent();
  const { graphs, runs } = app.admin;
  await graphs.publish(refundGraph());
  const start = (idempotencyKey) => runs.start({ graph: "refund", input: ORDER }, { idempotencyKey });
  const run = await start("first");
  await graphs.archive("refund");
  expect([(await refusal(start("second"))).code, (await start("first")).id]).toEqual(["wrong_status", run.id]);
  expect([(await app.decide(run, app.manager)).status, refunds.length]).toEqual(["completed", 1]);
  expect((await graphs.get("refund")).archivedAt).toEqual(expect.any(String));
  await graphs.unarchive("refund");
  expect((await start("second")).status).toBe("paused");
  expect((await app.engine.verifyAudit()).problems).toEqual([]);
});

it("archived graphs leave the list without shortening its pages, and still run as children", async () => {
  const { app } = await startAgent();
  const { graphs } = app.admin;
  for (const id of ["a", "b", "c", "line", "x", "y"]) await graphs.publish({ ...lineGraph(), id });
  for (const id of ["a", "b", "line"]) await graphs.archive(id);
  const { items, next } = await graphs.list({ limit: 2 });
  expect([items.map(({ id }) => id), next]).toEqual([["c", "x"], expect.any(String)]);
  expect((await graphs.list({ includeArchived: true })).items).toHaveLength(6);
  expect((await app.run(mapGraph(), { amounts: [5] })).status).toBe("completed");
});
