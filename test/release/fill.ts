// Fills a database with all that a later release must be able to open.
import { EventEmitter, once } from "node:events";
import { chain, edge, edges, field, node, ORDER_FIELDS, PAY_ARGS, refundGraph } from "../support/graphs.ts";
import { openDeployment } from "./deployment.ts";

const CHAT = [field("messages", "messages"), field("answer", "string")];
const QUESTION = { messages: [{ role: "user", content: "Refund my order, s'il vous plaît 🙏" }] };
const order = (orderId) => ({ orderId, amount: 250 });
const gate = (id, parent, config = {}) => node(id, "approval", { role: "manager", ...config }, parent);
const refunding = { graph: "refund", input: PAY_ARGS };

/** A container's own nodes: a gate and an end. */
const gated = (parent) => ({
  nodes: [gate(`${parent}-gate`, parent), node(`${parent}-end`, "end", undefined, parent)],
  edges: edges(`${parent}-gate -> ${parent}-end`, `${parent}-gate.rejected -> ${parent}-end`),
});
const add = (graph, ...parts) => ({
  ...graph,
  nodes: [...graph.nodes, ...parts.flatMap(({ nodes = [] }) => nodes)],
  edges: [...graph.edges, ...parts.flatMap((part) => part.edges ?? [])],
});
const lane = (id) => ({ nodes: [node(id, "group", undefined, "both")] });

const GRAPHS = [
  refundGraph({ gate: { quorum: 2, remind: "24h" } }),
  chain("instant", [field("count", "integer")], node("set", "set", { values: { count: 1 } }), node("route", "router")),
  chain("sleep", [], node("sleep", "wait", { duration: "1h" }), node("listen", "wait", { signal: "go" })),
  add(chain("group", [], node("box", "group")), gated("box")),
  add(chain("parallel", [], node("both", "parallel")), lane("left"), lane("right"), gated("left"), gated("right")),
  chain("subgraph", ORDER_FIELDS, node("child", "subgraph", refunding)),
  chain(
    "map",
    [],
    node("each", "map", { ...refunding, items: ["m1", "m2", "m3"], input: order("{{ item }}"), concurrency: 2 }),
  ),
  chain("agent", CHAT, node("bot", "agent", { tools: ["refund"], saveAs: "answer" })),
  {
    id: "tools",
    stateSchema: CHAT,
    start: "think",
    nodes: [
      node("think", "llm", { messages: "messages", tools: ["refund"], saveAs: "answer" }),
      node("act", "tools", { tools: ["refund"] }),
      node("done", "end"),
    ],
    edges: edges("think.tool_calls -> act", "act -> think", "think -> done"),
  },
  chain("llm", CHAT, node("ask", "llm", { prompt: "Say that it is done.", saveAs: "answer" })),
  chain(
    "retrieval",
    [field("found", "array")],
    node("look", "retrieval", { collection: "help", query: "refund", saveAs: "found" }),
  ),
  add(
    chain(
      "long",
      [field("count", "integer", { default: 0 })],
      node("tick", "tool", { tool: "tick" }),
      node("count", "set", { values: { count: "{{ count + 1 }}" } }),
      node("listen", "wait", { signal: "go" }),
    ),
    { edges: [edge("count -> tick", "count < 40")] },
  ),
];

/** Runs that rest at a person, a timer, a signal or a breakpoint, and one whose payment got no answer. */
async function startResting(db, model) {
  const payments = new EventEmitter();
  const sent = once(payments, "sent");
  const pay = () => new Promise(() => payments.emit("sent"));
  const { engine, admin, manager } = await openDeployment(db, model, { pay });
  const { runs } = admin;
  for (const id of ["mia", "max"]) await admin.users.create({ id, roles: ["manager"] });
  for (const graph of GRAPHS) await admin.graphs.publish(graph);
  await admin.drafts.save("draft", { graph: { id: "draft", nodes: [] } });
  await admin.profiles.save("careful", { systemPrompt: "Be careful." });
  await admin.memory.put("notes", "tone", "formal");

  const half = await runs.start({ graph: "refund", input: order("half"), key: "half" }, { idempotencyKey: "once" });
  const [request] = (await admin.approvals.list({ runId: half.id })).items;
  await manager("mia").approvals.decide(request.id, { decision: "approve", edits: { amount: 200 } });
  for (const id of ["start", "set", "route", "done"]) await runs.start({ graph: "instant", pauseBefore: [id] });
  for (const graph of ["sleep", "group", "parallel", "map", "long"]) await runs.start({ graph });
  await runs.start({ graph: "subgraph", input: order("child") });
  await runs.start({ graph: "agent", input: QUESTION, threadId: "thread" });
  await runs.start({ graph: "tools", input: QUESTION });
  await runs.cancel((await runs.start({ graph: "refund", input: order("cancelled") })).id);
  await engine.settle();
  await runs.start({ graph: "refund", input: { orderId: "unanswered", amount: 50 } });
  await sent;
  await engine.close();
}

/** Returns what the database is expected to show, and what was exported from it. */
export async function fill(db, model) {
  await startResting(db, model);
  const { engine, admin } = await openDeployment(db, model, { worker: "none" });
  await admin.runs.start({ graph: "refund", input: { orderId: "queued", amount: 50 } });
  for (const graph of ["llm", "retrieval"]) await admin.runs.start({ graph });

  const { key } = await admin.keys.create({ user: "mia" });
  const runs = await Promise.all((await admin.runs.list()).items.map(({ id }) => admin.runs.get(id)));
  const contents = {
    key,
    runs,
    requests: (await admin.approvals.list()).items,
    events: await Promise.all(
      runs.map(async ({ id }) => (await admin.runs.events(id)).items.map(({ event }) => event)),
    ),
    workspace: await admin.workspace.export(),
    auditHead: (await engine.verifyAudit()).head,
  };
  await engine.close();
  return contents;
}
