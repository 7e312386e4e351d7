import { describe, expect, it } from "vitest";
import { command, validateGraph } from "../../src/index.ts";
import { HOUR } from "../support/clock.ts";
import { refusal, startEngine } from "../support/engine.ts";
import {
  edge,
  edges,
  field,
  gateLane,
  lanes,
  node,
  recordingTool,
  refundGraph,
  refundTool,
} from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };

describe("a tool's command", () => {
  const graph = {
    id: "triage",
    stateSchema: [field("tier", "string"), field("secret", "string"), field("reply", "object")],
    nodes: [
      node("desk", "group"),
      node("sort", "tool", { tool: "sort", saveAs: "reply" }, "desk"),
      node("sorted", "end", {}, "desk"),
      ...["normal", "vip"].map((id) => node(id, "end")),
    ],
    edges: edges("sort -> sorted", "sort -> vip", "desk -> normal"),
  };
  const runWith = async (value, writes = ["tier"]) =>
    (await startEngine({ tools: { sort: { writes, run: async () => value } } })).run(graph);

  it("updates the state and goes to a target, also outside its container", async () => {
    const run = await runWith(command({ update: { tier: "gold" }, goto: "vip" }));
    expect([run.outcome, run.state]).toEqual(["vip", { tier: "gold" }]);
  });

  it("without goto takes the first edge that holds, and can carry a result", async () => {
    const run = await runWith(command({ update: { tier: "tin" }, result: { seen: true } }));
    expect([run.outcome, run.state]).toEqual(["normal", { tier: "tin", reply: { seen: true } }]);
  });

  it("cannot be forged by data that looks like one", async () => {
    const lookalike = JSON.parse(JSON.stringify(command({ update: { tier: "gold" }, goto: "vip" })));
    expect(await runWith(lookalike)).toMatchObject({ outcome: "normal", state: { reply: lookalike } });
  });

  it.each([
    [{ update: { tier: "gold", secret: "x" } }, "not among the tool's writes"],
    [{ update: { tier: 5 } }, "tier must be a string"],
    [{ update: { tier: "gold" }, goto: "normal" }, 'edges only to "sorted", "vip"'],
  ])("%j fails the node and writes nothing", async (options, message) => {
    expect(await runWith(command(options))).toMatchObject({
      state: {},
      error: { nodeId: "sort", message: expect.stringContaining(message) },
    });
  });

  it("is covered by the proof: its writes spend a grant, and its targets ignore conditions", () => {
    const codes = (writes, change) => {
      const changed = refundGraph();
      changed.nodes.push(node("adjust", "tool", { tool: "adjust" }));
      change(changed.edges);
      const tools = { refund: refundTool().tool, adjust: { writes, run() {} } };
      return validateGraph(changed, { tools })
        .diagnostics.filter(({ severity }) => severity === "error")
        .map(({ code }) => code);
    };
    const afterGate = (list) => list.splice(2, 1, ...edges("review -> adjust", "adjust -> pay"));
    expect([codes([], afterGate), codes(["amount"], afterGate)]).toEqual([[], ["approval_required"]]);
    const asRouter = (list) =>
      list.splice(0, 2, ...edges("start -> adjust", edge("adjust -> pay", "amount <= 100"), "adjust -> review"));
    expect([codes(undefined, asRouter), codes([], asRouter)]).toEqual([[], ["approval_required"]]);
  });
});

describe("a breakpoint", () => {
  async function paused(more, graph = refundGraph()) {
    const refund = refundTool();
    const app = await startEngine({ tools: { refund: refund.tool, work: recordingTool().tool } });
    return { app, calls: refund.calls, run: await app.run(graph, ORDER, more) };
  }

  it("holds a node back, deadline and all, and continuing approves nothing", async () => {
    const { app, run, calls } = await paused({ pauseBefore: ["review"] });
    expect(run).toMatchObject({ status: "paused", breakpoints: [{ nodeId: "review", when: "before" }] });
    await app.pass(100 * HOUR);
    expect([await app.pending(run), (await refusal(app.manager.runs.continue(run.id))).status]).toEqual([[], 403]);
    expect(await app.admin.runs.continue(run.id)).toMatchObject({ status: "paused", breakpoints: [] });
    expect([(await refusal(app.admin.runs.continue(run.id))).status, calls]).toEqual([409, []]);
    expect((await app.decide(run, app.manager)).outcome).toBe("paid");
  });

  it("stops before and after a call, and before an end, across restarts, and the call runs once", async () => {
    const { app: first, run, calls } = await paused({ pauseBefore: ["pay", "paid"], pauseAfter: ["pay"] });
    await first.decide(run, first.manager);
    let app = first;
    for (const [nodeId, when, count] of [
      ["pay", "before", 0],
      ["pay", "after", 1],
      ["paid", "before", 1],
    ]) {
      app = await app.restart();
      expect([(await app.settled(run)).breakpoints, calls.length]).toEqual([[{ nodeId, when }], count]);
      await app.admin.runs.continue(run.id, {}, { wait: 30 });
    }
    expect((await app.settled(run)).outcome).toBe("paid");
  });

  it("works on containers and in lanes, one at a time", async () => {
    const graph = lanes([gateLane("a"), gateLane("b")], { join: "any" });
    const { app, run } = await paused({ pauseBefore: ["all", "a", "bEnd"], pauseAfter: ["all"] }, graph);
    expect([run.currentNodes, await app.pending(run)]).toEqual([["all"], []]);
    await app.admin.runs.continue(run.id);
    expect((await app.decide(run, app.manager)).breakpoints.map(({ nodeId }) => nodeId)).toEqual(["a", "bEnd"]);
    await app.admin.runs.continue(run.id, { nodeId: "a" });
    expect((await app.admin.runs.continue(run.id, { nodeId: "bEnd" })).breakpoints).toEqual([
      { nodeId: "all", when: "after" },
    ]);
    expect(await app.pending(run)).toEqual([]);
    expect((await app.admin.runs.continue(run.id)).outcome).toBe("joined");
  });

  it("must name a node, and is for operators", async () => {
    const { app } = await paused({});
    const start = { graph: "refund", input: ORDER, pauseBefore: ["review"] };
    expect((await refusal(app.as("rae", "requester").runs.start(start))).status).toBe(403);
    const error = await refusal(app.admin.runs.start({ graph: "refund", input: ORDER, pauseAfter: ["reveiw"] }));
    expect(error.message).toContain('Did you mean "review"?');
  });
});
