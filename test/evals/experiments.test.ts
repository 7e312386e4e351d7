import { expect, test } from "vitest";
import { agentGraph, calls, QUESTION, startAgent } from "../support/agent.ts";
import { deferred, hangingCall, refusal, startEngine } from "../support/engine.ts";
import {
  chain,
  field,
  gateLane,
  lanes,
  node,
  recordingTool,
  refundGraph,
  refundTool,
  withErrorEdge,
} from "../support/graphs.ts";
import { startModelServer } from "../support/model-server.ts";
import { refusingChannels } from "../support/notices.ts";

const order = (amount, decision = undefined, reference = {}) => ({
  input: { orderId: "A1", amount },
  script: decision && { decisions: { review: decision } },
  reference,
});

async function evaluate({ admin }, draft, examples, more = {}) {
  await admin.datasets.save("set", { examples });
  const experiment = await admin.experiments.start({ dataset: "set", draft, ...more }, { wait: 60 });
  return { ...experiment, results: (await admin.experiments.results(experiment.id)).items };
}

const scoresOf = ({ scores }) => Object.fromEntries(scores.map(({ key, score }) => [key, score]));
const answering = (output) => ({ id: "say", nodes: [node("done", "end", { output })] });

test("an evaluation calls no sensitive tool, notifies nobody, waits for nothing and leaves no run", async () => {
  const refund = refundTool();
  const app = await startEngine({ tools: { refund: refund.tool }, channels: await refusingChannels() });
  const scripted = { ...order(50), script: { tools: { refund: { result: { id: 7 } } } } };
  const { results, summary, graphVersion } = await evaluate(app, refundGraph({ gate: { quorum: 2 } }), [
    { ...scripted, reference: { output: { receipt: { id: 7 } } } },
    order(500, "approve", { outcome: "paid" }),
    order(500, "expire", { outcome: "paid" }),
    order(600),
    order("much"),
  ]);
  expect(results.map(({ status, outcome }) => outcome ?? status)).toEqual(["paid", "paid", "declined", "paused", null]);
  expect(results.map(scoresOf)).toEqual([{ output: 1 }, { outcome: 1 }, { outcome: 0 }, {}, {}]);
  expect([results[3].stopped, results[4].error]).toEqual([
    expect.stringContaining('"review"'),
    expect.stringContaining("input.amount"),
  ]);
  expect(summary).toMatchObject({
    errors: 1,
    unreached: { nodes: [], edges: [{ source: "review", on: "rejected", target: "declined" }] },
  });
  expect(summary.scores[1]).toEqual({ key: "outcome", count: 2, errors: 0, spread: { min: 0, mean: 0.5, max: 1 } });
  await app.engine.settle();
  const lists = [app.admin.runs, app.admin.approvals, app.admin.notifications, app.admin.graphs].map((api) =>
    api.list(),
  );
  expect([graphVersion, refund.calls, ...(await Promise.all(lists)).flatMap(({ items }) => items)]).toEqual([null, []]);
  expect((await app.engine.verifyAudit()).ok).toBe(true);
});

test("each case has a memory of its own, and the real one is neither read nor written", async () => {
  const { app, server, told } = await startAgent({ memory: true });
  await app.admin.memory.put("notes", "real", "secret");
  const tools = ["memory.list", "memory.save"].map((name) => ({ name, args: { namespace: "notes" } }));
  server.reply(calls(["memory_save", { key: "k", value: "v" }]), "Done", calls(["memory_list"]), "Done");
  const seeded = { input: QUESTION, script: { memory: { notes: { seed: "s" } } } };
  const { summary } = await evaluate(app, agentGraph({ tools }), [{ input: QUESTION }, seeded], { concurrency: 1 });
  expect(told()[0][1]).toBe('{"seed":"s"}');
  expect((await app.admin.memory.list("notes")).items.map(({ key }) => key)).toEqual(["real"]);
  expect(summary.tokens.output).toBeGreaterThan(0);
});

test("a script replaces an ordinary tool or makes it fail, and a misspelt name calls nothing", async () => {
  const look = recordingTool();
  const app = await startEngine({ tools: { look: look.tool } });
  const graph = withErrorEdge(chain("g", [], node("ask", "tool", { tool: "look" })), "ask");
  const scripts = [{ look: { error: "down" } }, { look: { result: 1 } }, { lok: { result: 1 } }];
  const { results } = await evaluate(
    app,
    graph,
    scripts.map((tools) => ({ input: {}, script: { tools } })),
  );
  expect(results.map(({ outcome, error }) => outcome ?? error)).toEqual([
    "handled",
    "done",
    expect.stringContaining('"look"'),
  ]);
  expect(look.calls).toEqual([]);
});

test("a single node runs from a given state, also inside a lane, and nothing after it does", async () => {
  const look = recordingTool();
  const app = await startEngine({ tools: { look: look.tool, refund: refundTool().tool } });
  const doubling = node("double", "set", { values: { n: "{{ n * 2 }}" } });
  const graph = chain(
    "g",
    [field("n", "number", { internal: true, default: 1 })],
    node("a", "tool", { tool: "look" }),
    doubling,
    node("b", "tool", { tool: "look" }),
  );
  const reference = { output: { n: 8 }, next: "b", outcome: "done" };
  const { results } = await evaluate(app, graph, [
    { node: "double", input: { n: 4 }, reference },
    { node: "doubel", input: {} },
  ]);
  expect([scoresOf(results[0]), results[0].trajectory, look.calls]).toEqual([
    { outcome: 1, output: 1, next: 1 },
    ["double"],
    [],
  ]);
  expect(results[1].error).toContain('"double"');

  const inLane = { node: "x", input: {}, script: { decisions: { x: "reject" } }, reference: { next: "xNo" } };
  expect(scoresOf((await evaluate(app, lanes([gateLane("x"), gateLane("y")]), [inLane])).results[0])).toEqual({
    next: 1,
  });
  const gate = { ...order(500, "approve", { next: "pay" }), node: "review" };
  expect(scoresOf((await evaluate(app, refundGraph(), [gate])).results[0])).toEqual({ next: 1 });
});

test("trajectories are matched exactly, in any order, or in order with partial credit", async () => {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  const evaluators = ["exact", "unordered", "subsequence"].map((match) => ({ type: "trajectory", key: match, match }));
  const wanted = [
    ["start", "pay", "refund", "paid"],
    ["refund", "start"],
    ["start", "review", "pay", "paid"],
  ];
  const { results } = await evaluate(
    app,
    refundGraph(),
    wanted.map((trajectory) => order(5, undefined, { trajectory })),
    { evaluators },
  );
  expect(results.map((result) => Object.values(scoresOf(result)))).toEqual([
    [1, 1, 1],
    [0, 1, 0.5],
    [0, 0.75, 0.75],
  ]);
});

test("text, expressions and the operator's functions score, and one that fails is an error", async () => {
  const functions = {
    short: ({ output }) => ({ score: output.length < 50, comment: "Counted." }),
    wild: () => 7,
    broken: () => Promise.reject(new Error("no")),
    silent() {},
  };
  const app = await startEngine({ evaluators: functions });
  const evaluators = [
    { type: "contains" },
    { type: "terms" },
    { type: "expression", expression: "status == 'completed' && size(nodes) == 1" },
    { type: "expression", key: "absent", expression: "reference.other == 1" },
    ...Object.keys(functions).map((name) => ({ type: "function", name })),
  ];
  const reference = { output: "18  ALBUMS", terms: ["albums", "8", "café", "東京"] };
  const { results, summary } = await evaluate(
    app,
    answering("18 albums, Cafe\u0301, 在東京的"),
    [{ input: {}, reference }],
    { evaluators },
  );
  expect(scoresOf(results[0])).toEqual({ contains: 1, terms: 0.75, expression: 1, short: 1, wild: null, broken: null });
  expect(summary.scores.slice(-2)).toEqual([
    { key: "broken", count: 0, errors: 1, spread: null },
    { key: "absent", count: 0, errors: 0, spread: null },
  ]);

  for (const [evaluator, cause] of [
    [{ type: "function", name: "shrot" }, '"short"'],
    [{ type: "expression", expression: "outptu == 1" }, '"output"'],
    [{ type: "judge", criterion: "relevance" }, "no model"],
  ]) {
    const start = { dataset: "set", draft: answering("x"), evaluators: [evaluator] };
    expect((await refusal(app.admin.experiments.start(start))).message).toContain(cause);
  }
});

test("a judge is shown what its criterion needs, and one that fails gives no score", async () => {
  const search = { input: { type: "object" }, run: () => [{ text: "Two days." }] };
  const { app, server } = await startAgent({ tools: { "help.search": search } });
  const graph = chain(
    "g",
    undefined,
    node("find", "retrieval", { collection: "help", query: "refund", saveAs: "found" }),
  );
  graph.nodes[2].config = { output: "It takes a week." };
  server.reply({ comment: "No.", score: 0 }, { comment: "Yes.", score: 1 }, { comment: "Very.", score: 9 });
  const evaluators = ["correctness", "relevance", "groundedness"].map((criterion) => ({ type: "judge", criterion }));
  const { results } = await evaluate(app, graph, [{ input: { q: "How long?" }, reference: { output: "2 days" } }], {
    evaluators,
  });
  expect(results[0].scores).toMatchObject([{ score: 0, comment: "No." }, { score: 1 }, { score: null, error: true }]);
  expect(
    server
      .requests()
      .slice(0, 3)
      .map(({ messages }) => JSON.parse(messages[1].content)),
  ).toEqual([
    { question: { q: "How long?" }, reference: "2 days", answer: "It takes a week." },
    { question: { q: "How long?" }, retrieved: [{ text: "Two days." }] },
    { retrieved: [{ text: "Two days." }], answer: "It takes a week." },
  ]);
});

test("repetitions run side by side, up to the bound", async () => {
  const [full, counts] = [deferred(), { now: 0, most: 0 }];
  const run = async () => {
    counts.most = Math.max(counts.most, ++counts.now);
    if (counts.now === 3) full.resolve(null);
    await full.promise;
    counts.now--;
  };
  const app = await startEngine({ tools: { slow: { run } } });
  const graph = chain("g", [], node("a", "tool", { tool: "slow" }));
  const { results } = await evaluate(app, graph, [{ input: {} }], { repetitions: 7, concurrency: 3 });
  expect([counts.most, results.map(({ repetition }) => repetition)]).toEqual([3, [1, 2, 3, 4, 5, 6, 7]]);
});

test("a comparison marks the examples that regressed, and the newest experiment is listed first", async () => {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  await app.admin.graphs.publish(refundGraph());
  const examples = [
    order(20, "reject", { outcome: "paid" }),
    { id: "mid", ...order(80, "reject", { outcome: "paid" }) },
  ];
  const before = await evaluate(app, undefined, examples, { graph: "refund", metadata: { commit: "abc" } });
  const after = await evaluate(app, refundGraph({ threshold: 50 }), examples.toReversed());
  expect(before).toMatchObject({ graphVersion: 1, datasetVersion: 1, metadata: { commit: "abc" } });
  expect(await app.admin.experiments.compare(after.id, before.id)).toMatchObject({
    regressions: 1,
    scores: [{ key: "outcome", baseline: 1, score: 0.5, change: "regressed" }],
    examples: [{ exampleId: "mid", scores: [{ change: "regressed" }] }, { scores: [{ change: "same" }] }],
  });
  const first = await app.admin.experiments.list({ limit: 1, dataset: "set" });
  const second = await app.admin.experiments.list({ cursor: first.next });
  expect([...first.items, ...second.items].map(({ id }) => id)).toEqual([after.id, before.id]);
});

test("a call that never answers times out, and closing or deleting stops an experiment", async () => {
  let call = hangingCall();
  const app = await startEngine({ tools: { hang: { timeout: "5s", run: (...args) => call.run(...args) } } });
  await app.admin.datasets.save("set", { examples: [{ input: {} }] });
  const begin = async () => {
    call = hangingCall();
    const { id } = await app.admin.experiments.start({
      dataset: "set",
      draft: chain("g", [], node("a", "tool", { tool: "hang" })),
    });
    return { id, ...(await call.started) };
  };
  const late = await begin();
  app.clock.advance(5000);
  await app.admin.experiments.get(late.id, { wait: 60 });
  expect((await app.admin.experiments.results(late.id)).items[0].stopped).toContain("no answer within 5000 ms");

  const deleted = await begin();
  await app.admin.experiments.delete(deleted.id);
  expect([deleted.signal.aborted, (await refusal(app.admin.experiments.get(deleted.id))).code]).toEqual([
    true,
    "not_found",
  ]);
  const cut = await begin();
  expect((await (await app.restart()).admin.experiments.get(cut.id)).status).toBe("interrupted");
});

test("a provider that an admin has added answers, judges, and is not asked in a backtest", async () => {
  const server = await startModelServer();
  server.reply("Hello", { comment: "Agrees", score: 0.75 }, "Hello");
  const app = await startEngine({
    providers: { hosts: [new URL(server.model.baseUrl).host], encryptionKey: "k".repeat(32) },
  });
  await app.admin.providers.save("own", server.model);
  const graph = chain(
    "ask",
    [field("reply", "string")],
    node("say", "llm", { model: "own", prompt: "Hi", saveAs: "reply" }),
  );
  const evaluators = [{ type: "judge", criterion: "correctness", model: "own", actual: "state.reply" }];
  const { results } = await evaluate(app, graph, [{ input: {}, reference: { output: "Hi" } }], { evaluators });
  expect([results[0].status, scoresOf(results[0])]).toEqual(["completed", { correctness: 0.75 }]);
  await app.run(graph);
  expect([(await app.admin.backtests.run({ graph })).runs, server.requests().length]).toMatchObject([
    [{ verdict: "same" }],
    3,
  ]);
});

test("a run that stops says what its script lacks", async () => {
  const app = await startEngine({ tools: { refund: refundTool().tool } });
  const graph = refundGraph({ gate: { expiresIn: undefined } });
  graph.edges = graph.edges.filter(({ on }) => on !== "expired");
  const misspelt = { ...order(500), script: { decisions: { reveiw: "approve" } } };
  const { results } = await evaluate(app, graph, [misspelt, order(500, "expire")]);
  expect(results.map(({ stopped }) => stopped)).toEqual([
    expect.stringContaining("reveiw"),
    expect.stringContaining("no deadline"),
  ]);
});
