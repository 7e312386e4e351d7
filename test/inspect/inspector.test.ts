import { createInspector } from "@statelyai/inspect";
import { expect, test } from "vitest";
import { INSPECTOR_OPTIONS, inspectRun } from "../../src/index.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { lineGraph, parentGraph, refundGraph, refundTool } from "../support/graphs.ts";
import { SECRET } from "../support/long-run.ts";

const ORDER = { orderId: SECRET, amount: 250 };

function recorder() {
  const sent = [];
  const inspector = createInspector({ send: (event) => sent.push(event) }, INSPECTOR_OPTIONS);
  return { sent, inspector, ofType: (type) => sent.filter((event) => event.type === `@xstate.${type}`) };
}

const start = (inspect = undefined) => startEngine({ tools: { refund: refundTool().tool }, inspect });

test("an engine's inspector gets each run as it moves, with children as child actors and no values", async () => {
  const { sent, inspector, ofType } = recorder();
  const app = await start({ to: inspector });
  await app.admin.graphs.publish(lineGraph());
  const run = await app.run(parentGraph("top", "line"), ORDER);
  const [child] = (await app.admin.runs.list({ parentId: run.id })).items;
  expect(ofType("actor")).toMatchObject([
    { name: "top", sessionId: run.id, parentId: undefined },
    { name: "line", sessionId: child.id, parentId: run.id, rootId: run.id },
  ]);
  expect(ofType("snapshot").at(-1)).toMatchObject({ sessionId: child.id, snapshot: { value: "review" } });

  await app.decide(run, app.manager, { decision: "approve", comment: SECRET });
  const endings = ofType("snapshot").filter(({ snapshot }) => snapshot.status === "done");
  expect(endings.map(({ sessionId }) => sessionId)).toEqual([child.id, run.id]);
  for (const each of [run, child]) {
    const own = ofType("event").filter(({ sessionId }) => sessionId === each.id);
    expect(own.map(({ event }) => event.type)).toEqual((await app.events(each)).map(({ event }) => event));
  }
  expect(JSON.stringify(sent)).not.toMatch(/card 4242|"mia"|"root"/);
});

test("an inspector that throws does not touch the run", async () => {
  const broken = createInspector({ send: () => expect.unreachable() });
  const app = await start({ to: broken });
  expect((await app.decide(await app.run(refundGraph(), ORDER), app.manager)).outcome).toBe("paid");
});

test("a stored run is sent with its values on request, and after a migration with its new machine", async () => {
  const { inspector, ofType } = recorder();
  const app = await start();
  const run = await app.run(refundGraph(), ORDER);
  await app.admin.graphs.publish({ ...refundGraph(), description: "Second" });
  await app.admin.runs.migrate(run.id, { version: 2 });
  await inspectRun(app.admin, run.id, inspector, { state: true });
  expect(ofType("actor").map(({ definition }) => JSON.parse(definition).description)).toEqual([undefined, "Second"]);
  expect(ofType("snapshot").at(-1)).toMatchObject({
    sessionId: ofType("actor")[1].sessionId,
    snapshot: { context: { state: ORDER } },
  });
  expect((await refusal(inspectRun(app.as("u2", "requester"), run.id, inspector))).code).toBe("forbidden");
});

test("the inspector's page must be private to reach", async () => {
  expect((await refusal(start({ url: "http://example.com/inspect" }))).message).toMatch(/config\.inspect\.url.*https/);
});
