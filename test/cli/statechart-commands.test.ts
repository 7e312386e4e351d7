import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createMachine } from "xstate";
import config from "../../machines/purchase-order.config.mjs";
import { compileGraph } from "../../src/index.ts";
import { readExample } from "../machines/support.ts";
import { chain, field, lineGraph, node, parentGraph, refundGraph } from "../support/graphs.ts";
import { jsonLines } from "../support/ledger.ts";
import { cli, cliJson, ROOT, scratchFolder } from "../support/process.ts";

const ORDER = [
  join(ROOT, "machines/purchase-order.json"),
  "--config",
  join(ROOT, "machines/purchase-order.config.mjs"),
];
const CONFIG = `export default {
  graphs: ["graphs"],
  tools: { refund: { approval: { role: "manager", when: "amount > 100" }, run: () => ({}) } },
};`;

/** A folder whose config lists `graphs/`. */
function project(files: Record<string, unknown>) {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, "graphs"));
  const write = (file, graph) => writeFileSync(join(cwd, file), JSON.stringify(graph));
  writeFileSync(join(cwd, "countersign.config.mjs"), CONFIG);
  for (const [file, graph] of Object.entries(files)) write(file, graph);
  const lines = async (...args) => jsonLines((await cli([...args, "--json"], { cwd })).stdout);
  return { cwd, write, lines };
}

test("what compile prints builds the states and transitions that the engine runs", async () => {
  const describe = (state) => ({
    id: state.id,
    type: state.type,
    targets: [...state.transitions].map(([event, list]) => [event, list.map(({ target }) => target?.[0].id)]),
    states: Object.values(state.states).map(describe),
  });
  const printed = createMachine(JSON.parse((await cli(["compile", ...ORDER], { cwd: scratchFolder() })).stdout));
  expect(describe(printed.root)).toEqual(describe(compileGraph(readExample("purchase-order"), config).root));
  expect(printed.states.specialists.type).toBe("parallel");
});

test("compile draws a diagram for each file, even with no config, and knows only two formats", async () => {
  const cwd = scratchFolder();
  const args = ["compile", ORDER[0], join(ROOT, "machines/refund.json"), "--format"];
  const diagrams = (await cli([...args, "mermaid"], { cwd })).stdout.trimEnd().split("\n\n");
  expect(diagrams[0]).toMatch(/^stateDiagram-v2\n.*\n {4}--\n/s);
  expect(jsonLines((await cli([...args, "mermaid", "--json"], { cwd })).stdout)).toEqual([
    { id: "purchase-order", mermaid: diagrams[0] },
    { id: "refund", mermaid: diagrams[1] },
  ]);
  expect(await cli([...args, "dot"], { cwd })).toMatchObject({ code: 2, stdout: "" });
});

test("explain tells people the floor, the gates and the exempt path, and needs a config", async () => {
  const cwd = scratchFolder();
  const { stdout } = await cli(["explain", ...ORDER], { cwd });
  expect(stdout).toContain("rule 3: 1 person with the role finance, when amount > 10000\n");
  expect(stdout).toContain("gate legalReview: 1 person with the role legal; meets rule 2\n");
  expect(stdout).toContain("without approval: along start -> tier -> place");
  expect(await cli(["explain", ORDER[0]], { cwd })).toMatchObject({ code: 2, stdout: "" });
});

test("explain names stages that may be skipped, people whom the run chooses, and escalation", async () => {
  const stages = [{ users: "{{ orderId }}" }, { role: "manager" }, { role: "finance", when: "amount > 500" }];
  const staged = refundGraph({ gate: { role: undefined, stages } });
  const escalated = refundGraph({ gate: { users: ["m1"], escalate: { after: "1h", role: "manager" } } });
  const { cwd } = project({ "staged.json": staged, "escalated.json": escalated });
  const { stdout } = await cli(["explain", "staged.json", "escalated.json"], { cwd });
  expect(stdout).toMatch(
    /whom the run names, then .* manager, then .* finance \(if its condition holds\); meets rule 1/,
  );
  expect(stdout).toContain("out of m1, or on escalation with the role manager; meets rule 1");
});

test("explain shows what an agent may call, and the graphs that it may run", async () => {
  const agent = node("bot", "agent", { tools: ["refundLines", { graph: "sales-worker" }] });
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "chat.json"), JSON.stringify(chain("chat", [field("messages", "messages")], agent)));
  const env = { AGENT_MODEL: "any", AGENT_MODEL_URL: "http://127.0.0.1:1/v1" };
  const args = ["explain", "chat.json", "--config", join(ROOT, "machines/agents.config.mjs")];
  expect((await cliJson(args, { cwd, env })).graphs).toMatchObject([
    { tools: [{ name: "refundLines", agents: ["bot"] }], children: [{ nodeId: "bot", graph: "sales-worker" }] },
    { id: "sales-worker", tools: [] },
  ]);
  expect((await cli(args, { cwd, env })).stdout).toContain("Node bot\n      a model may call it");
});

test("explain follows children once each, says which are not at hand, and refuses an unsafe one", async () => {
  const top = parentGraph("top", "middle");
  const { cwd, write } = project({
    "top.json": top,
    "pinned.json": parentGraph("pinned", "line", { version: 1 }),
    "self.json": parentGraph("self", "self"),
    "graphs/middle.json": parentGraph("middle", "line"),
    "graphs/line.json": lineGraph(),
  });
  expect((await cliJson(["explain", "top.json", "self.json"], { cwd })).graphs).toMatchObject([
    { id: "top", tools: [], children: [{ nodeId: "child", graph: "middle", file: join(cwd, "graphs/middle.json") }] },
    { id: "self" },
    { id: "middle" },
    { id: "line", tools: [{ name: "refund", calls: [{ gates: [{ nodeId: "review" }] }] }] },
  ]);
  expect((await cli(["explain", "pinned.json"], { cwd })).stdout).toContain("version 1 of line, which is not at hand");

  const bypass = lineGraph();
  bypass.edges[0].condition.value = 1000;
  write("graphs/line.json", bypass);
  const refused = await cli(["explain", "top.json"], { cwd });
  expect(refused).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/line.json.*approval_required/s),
  });
});

test("a parent is checked against a child among the files, else among the config's graphs", async () => {
  const stricter = lineGraph();
  stricter.stateSchema.push(field("reason", "string", { required: true }));
  const { cwd, lines } = project({
    "top.json": parentGraph("top", "line"),
    "stricter.json": stricter,
    "graphs/line.json": lineGraph(),
  });
  const codes = async (...args) => (await lines("validate", ...args))[0].diagnostics.map(({ code }) => code);
  expect(await codes("top.json")).toEqual([]);
  expect(await codes("top.json", "stricter.json")).toEqual(["invalid_child_input"]);
  expect(await codes("top.json", "--tenant", "other")).toEqual(["child_not_checked"]);
  expect(await cli(["compile", "stricter.json", "top.json"], { cwd })).toMatchObject({ code: 1, stdout: "" });

  writeFileSync(join(cwd, "graphs/broken.json"), "{");
  expect(await cli(["validate", "top.json"], { cwd })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("child_not_checked"),
    stderr: expect.stringContaining("broken.json"),
  });
});

test("publish puts children first, and takes one from the config only if it has never been published", async () => {
  const { write, lines } = project({
    "top.json": parentGraph("top", "middle"),
    "middle.json": parentGraph("middle", "line"),
    "graphs/line.json": lineGraph(),
    "graphs/unrelated.json": chain("unrelated", []),
  });
  const publish = async (...files) => (await lines("publish", ...files)).map(({ id, version }) => `${id}@${version}`);
  expect(await publish("top.json", "middle.json")).toEqual(["line@1", "middle@1", "top@1"]);
  write("graphs/line.json", { ...lineGraph(), label: "Changed" });
  expect(await publish("middle.json")).toEqual(["middle@1"]);
  expect(await publish("middle.json", "graphs/line.json")).toEqual(["line@2", "middle@2"]);
});

test("a run stops at its breakpoints, lists its children and takes a signal once", async () => {
  const { cwd } = project({
    "graphs/parent.json": chain("parent", [], node("call", "subgraph", { graph: "child" })),
    "graphs/child.json": chain(
      "child",
      [field("build", "object")],
      node("hold", "wait", { signal: "ci", saveAs: "build" }),
    ),
  });
  const { stdout } = await cli(["run", "parent", "--pause-before", "call", "--pause-after", "call"], { cwd });
  const [, id] = /^Run (\S+): paused.*breakpoint +before call/s.exec(stdout);
  expect(await cli(["runs", "continue", id, "--node", "done"], { cwd })).toMatchObject({ code: 1, stdout: "" });
  expect(await cliJson(["runs", "continue", id, "--node", "call"], { cwd })).toMatchObject({ breakpoints: [] });

  const { items } = await cliJson(["runs", "list", "--parent", id], { cwd });
  expect(items).toMatchObject([{ graphId: "child" }]);
  const signal = ["runs", "signal", items[0].id, "ci", "--payload", '{"ok":true}', "--idempotency-key", "k1"];
  const signalled = await cliJson(signal, { cwd });
  expect(signalled).toMatchObject({ status: "completed", state: { build: { ok: true } } });
  expect(await cliJson(signal, { cwd })).toEqual(signalled);

  expect((await cliJson(["runs", "show", id], { cwd })).breakpoints).toEqual([{ nodeId: "call", when: "after" }]);
  expect(await cliJson(["runs", "continue", id], { cwd })).toMatchObject({ status: "completed" });
});
