import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { mermaidLines } from "../../src/graph/mermaid.ts";
import { planGraph } from "../../src/graph/plan/plan.ts";
import { edge, edges, field, node } from "../support/graphs.ts";

const diagramOf = (graph) => mermaidLines(planGraph(graph, { limits: DEFAULT_LIMITS }));

test("containers nest, lanes are regions, and an edge that leaves containers starts at the outermost", () => {
  const graph = {
    id: "order",
    stateSchema: [field("amount", "number", { required: true })],
    nodes: [
      { ...node("both", "parallel", { join: "any" }), label: "Checks" },
      node("left", "group", {}, "both"),
      node("ask", "approval", { role: "manager" }, "left"),
      node("no", "end", { success: false }, "left"),
      node("right", "group", {}, "both"),
      node("call", "subgraph", { graph: "credit" }, "right"),
      node("yes", "end", {}, "right"),
      node("done", "end"),
    ],
    edges: edges(
      "ask.approved -> done",
      "ask.rejected -> no",
      "call -> yes",
      { ...edge("both -> both"), label: "again" },
      edge("both -> done", { field: "amount", operator: "gt", value: 5 }),
    ),
    start: "both",
  };
  expect(diagramOf(graph).join("\n")).toBe(`stateDiagram-v2
  %% order
  state "Checks (1 of 2)" as n1 {
    state "left" as n2 {
      state "ask" as n3
      state "no" as n4
      [*] --> n3
      n4 --> [*]: no success
    }
    --
    state "right" as n5 {
      state "call (runs credit)" as n6
      state "yes" as n7
      [*] --> n6
      n7 --> [*]
    }
  }
  state "done" as n8
  [*] --> n1
  n8 --> [*]
  n1 --> n8: if amount > 5
  n1 --> n1: (again) otherwise
  n1 --> n8: at ask, approved
  n3 --> n4: rejected
  n6 --> n7`);
});

test.each([
  ['a" as x\nx --> y', "a#34; as x x --> y"],
  ["<b>x</b> &amp; #35;", "#60;b>x#60;/b> #38;amp#59; #35;35#59;"],
  ["%%{init: {}}%%", "#37;#37;#123;init#58; #123;#125;#125;#37;#37;"],
  ["Direction LR", "#68;irection LR"],
  ["[[fork]] *a* `b` $$c$$ \\n", "#91;#91;fork#93;#93; #42;a#42; #96;b#96; #36;#36;c#36;#36; #92;n"],
  ["1. see www.example.com", "1#46; see www#46;example.com"],
  ["- żółć 日本 😀\u202e", "#45; żółć 日本 #128512;"],
])("the label %j stays text", (label, written) => {
  const nodes = [{ ...node("state", "start"), label }, node("z", "end")];
  const lines = diagramOf({ id: "g", nodes, edges: [{ source: "state", target: "z", label: "a;b" }] });
  expect([lines[2], lines.at(-1)]).toEqual([`  state "${written}" as n1`, "  n1 --> n2: (a#59;b)"]);
});
