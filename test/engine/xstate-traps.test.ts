import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createActor, initialTransition, transition } from "xstate";
import { compileGraph } from "../../src/index.ts";
import { HOUR, manualClock, SECOND } from "../support/clock.ts";
import { deferred, refusal, startEngine } from "../support/engine.ts";
import { chain, edge, field, node, recordingTool, refundGraph, refundTool } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };

describe("the compiled machine", () => {
  it("is a statechart that XState's own functions can run", () => {
    const machine = compileGraph(refundGraph());
    expect(machine.config.states.review).toMatchObject({ invoke: { src: "approval" }, after: { [48 * HOUR]: {} } });
    const [waiting] = initialTransition(machine, { state: ORDER });
    expect(waiting.value).toBe("review");
    const [expired] = transition(machine, waiting, { type: `xstate.after.${48 * HOUR}.refund.review` });
    expect(expired).toMatchObject({ status: "done", value: "declined", output: { outcome: "declined" } });
  });

  it("restores the snapshot that the engine has stored", async () => {
    const app = await startEngine({ tools: { refund: refundTool().tool } });
    const snapshot = await app.admin.runs.snapshot((await app.run(refundGraph(), ORDER)).id);
    const restored = createActor(compileGraph(refundGraph()), { snapshot }).getSnapshot();
    expect([restored.value, Object.keys(restored.children), restored.context.state]).toEqual([
      "review",
      ["review"],
      ORDER,
    ]);
  });
});

describe("the engine guards against XState's traps:", () => {
  it("restoring a run repeats no invoke and loses no timer", async () => {
    const lookup = recordingTool();
    const first = await startEngine({ tools: { refund: refundTool().tool, lookup: lookup.tool } });
    const graph = refundGraph();
    graph.nodes.push(node("lookup", "tool", { tool: "lookup" }));
    graph.edges[0].target = "lookup";
    graph.edges.push(edge("lookup -> review"));
    const run = await first.run(graph, ORDER);
    const app = await first.restart();
    await app.pass(48 * HOUR);
    expect([(await app.settled(run)).outcome, lookup.calls.length]).toEqual(["declined", 1]);
  });

  it("a stale completion does not finish a later visit to its node", async () => {
    const answers = [deferred(), deferred(), deferred()];
    const secondVisit = deferred();
    const poll = recordingTool({
      idempotent: true,
      run(_args, _context, count) {
        if (count === 2) return "again";
        if (count === 3) secondVisit.resolve();
        return answers[count - 1].promise;
      },
    });
    const app = await startEngine({ tools: { poll: poll.tool } });
    const graph = chain("poll", [field("answer", "string")], node("poll", "tool", { tool: "poll", saveAs: "answer" }));
    graph.edges.push(edge("poll -> poll", "answer == 'again'"));
    await app.admin.graphs.publish(graph);
    const run = await app.admin.runs.start({ graph: "poll" });
    const takeover = await app.open({ clock: manualClock(app.clock.now() + 10 * SECOND) });
    const settled = takeover.settled(run);
    await secondVisit.promise;

    answers[0].resolve("stale");
    await app.engine.settle();
    expect(await app.admin.runs.get(run.id)).toMatchObject({ status: "running", state: { answer: "again" } });
    answers[2].resolve("fresh");
    expect((await settled).state.answer).toBe("fresh");
  });

  it("a finished run is not moved", async () => {
    const app = await startEngine({ tools: { refund: refundTool().tool } });
    const done = await app.decide(await app.run(refundGraph(), ORDER), app.manager);
    await app.pass(49 * HOUR);
    await refusal(app.admin.runs.cancel(done.id));
    await refusal(app.admin.runs.retry(done.id));
    expect(await app.admin.runs.get(done.id)).toEqual(done);
  });

  it("an error with no edge leaves no timer running, and the run can still be retried", async () => {
    const app = await startEngine({ tools: { refund: refundTool().tool } });
    const run = await app.run(refundGraph({ gate: { title: "{{ 1 / (amount - 250) }}" } }), ORDER);
    expect(run).toMatchObject({ status: "failed", error: { code: "expression_failed", nodeId: "review" } });
    await app.pass(49 * HOUR);
    expect(await app.admin.runs.get(run.id)).toEqual(run);
    expect(await app.admin.runs.retry(run.id)).toMatchObject({ status: "failed", step: 2 });
  });

  it("the context is made once, so defaults do not come back", async () => {
    const app = await startEngine({ tools: { work: recordingTool().tool } });
    const steps = [node("clear", "set", { values: { note: null } }), node("work", "tool", { tool: "work" })];
    expect((await app.run(chain("once", [field("note", "string", { default: "x" })], ...steps))).state).toEqual({});
  });

  it.each(["a.b", "#a", "a\\b", "__proto__", "constructor", "*", "xstate.init", "två ord 🙂", "0", "~2e~"])(
    "a node may be named %s",
    async (id) => {
      const refund = refundTool();
      const first = await startEngine({ tools: { refund: refund.tool } });
      const rename = (text) =>
        text.replaceAll('"review"', JSON.stringify(id)).replaceAll('"pay"', JSON.stringify(`${id}.`));
      const run = await first.run({ ...JSON.parse(rename(JSON.stringify(refundGraph()))), id: "a.b" }, ORDER);
      expect(run.currentNodes).toEqual([id]);
      const app = await first.restart();
      expect([(await app.decide(run, app.manager)).outcome, refund.calls.length]).toEqual(["paid", 1]);
    },
  );

  it("users' data is never mistaken for XState's, and comes back unchanged after a restart", async () => {
    const tricky = JSON.parse(
      '{"a":{"xstate$$type":1,"id":"review"},"b":{"sessionId":1,"send":1,"ref":1},"__proto__":{"x":1},"constructor":1,"c":"\\u0000\\ud800"}',
    );
    const values = [tricky, ...fc.sample(fc.dictionary(fc.string(), fc.jsonValue()), { seed: 7, numRuns: 30 })];
    const texts = values.map((value) => JSON.stringify(value));
    const echo = recordingTool({ run: async ({ index }) => JSON.parse(texts[index]) });
    const first = await startEngine({ tools: { echo: echo.tool } });
    const graph = chain(
      "data",
      undefined,
      node("echo", "tool", { tool: "echo", args: { index: "{{ next }}" }, saveAs: "data" }),
    );
    const runs = [];
    for (const [index, text] of texts.entries()) {
      runs.push(
        await first.run(graph, { kept: JSON.parse(text), data: JSON.parse(text), next: (index + 1) % texts.length }),
      );
    }
    const app = await first.restart();
    for (const [index, run] of runs.entries()) {
      const { state } = await app.admin.runs.get(run.id);
      expect(JSON.stringify(state.kept)).toBe(texts[index]);
      expect(state.data).toEqual(JSON.parse(texts[(index + 1) % texts.length]));
    }
    expect({}.x).toBeUndefined();
  });
});
