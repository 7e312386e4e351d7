import { describe, expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../../schemas/limits.ts";
import { readExamples } from "../../../src/config/examples.ts";
import { planGraph } from "../../../src/graph/plan/plan.ts";
import { KINDS_BY_TYPE } from "../../../src/nodes/registry.ts";
import { edge, field, node } from "../../support/graphs.ts";
import {
  adding,
  branching,
  CONFIG,
  GATED,
  mistakes,
  NUMBER,
  object,
  only,
  placeOf,
  withField,
} from "../support/mistakes.ts";
import { AMOUNT, check, gate, look, pay, set, sketch } from "../support/sketch.ts";

describe("shape", () => {
  mistakes("error", {
    "not an object": [[], "invalid_value", "A graph is an object"],
    "no id": [{ ...only(look()), id: undefined }, "missing_key", "graph.id is missing"],
    "a misspelt key of the graph": [{ ...only(look()), lable: "x" }, "unknown_key", 'Did you mean "label"?'],
    "a misspelt key of an edge": [
      adding(only(look()), "edges", { source: "a", target: "done", on: "error", lable: "x" }),
      "unknown_key at a->done#2",
      '"label"',
    ],
    "a value that is not JSON": [only(set({ amount: Number.NaN })), "invalid_value", "JSON cannot hold"],
    "two nodes with one id": [adding(only(look()), "nodes", node("a", "router")), "duplicate_id at a", "Rename one"],
    "a misspelt node type": [only(["aproval", {}]), "unknown_node_type at a", 'Did you mean "approval"?'],
    "a misspelt type of the only end": [
      sketch(["start -> done"], { done: ["ennd"] }),
      "unknown_node_type at done",
      '"end"',
    ],
    "a misspelt type of a gate": [
      sketch([GATED, "review.rejected -> done"], { review: ["aproval"] }),
      "unknown_node_type at review",
      '"approval"',
    ],
    "a misspelt config key": [only(look({ saveAS: "amount" })), "unknown_key at a", 'Did you mean "saveAs"?'],
    "a misspelt role key": [
      sketch([GATED], { review: gate({ role: undefined, rol: "manager" }) }),
      "unknown_key at review",
      '"role"',
    ],
    "a misspelt covers key": [
      sketch([GATED], { review: gate({ covers: undefined, cover: ["pay"] }) }),
      "unknown_key at review",
      '"covers"',
    ],
    "a tool node without a tool": [only(["tool", {}]), "missing_key at a", "config.tool is missing"],
    "a gate for nobody": [
      sketch([GATED], { review: gate({ role: undefined }) }),
      "missing_key at review",
      "Add config.role",
    ],
    "a model with nothing to answer": [
      only(["llm", { saveAs: "text" }], [field("text", "string")]),
      "missing_key at a",
      "Add config.prompt",
    ],
    "a duration in words": [
      only(["wait", { signal: "go", timeout: "soon" }], [], ["a.timeout -> done"]),
      "invalid_value at a",
      "config.timeout",
    ],
  });
});

describe("fields", () => {
  mistakes("error", {
    "declared twice": [withField(AMOUNT), "invalid_field", "Keep one"],
    "with a reserved name": [withField(field("run", "string")), "invalid_field", "Rename"],
    "with a default of another type": [
      withField(field("n", "integer", { default: 0.5 })),
      "invalid_field",
      "whole number",
    ],
    "with a reducer that does not suit": [
      withField(field("s", "string", { reducer: "sum" })),
      "invalid_field",
      "Use replace or append",
    ],
    "with an unusable schema": [
      withField(field("s", "string", { schema: { minLength: "3" } })),
      "invalid_field",
      "minLength",
    ],
    "with a misspelt type, and in use": [
      branching("n > 1", [field("n", "nubmer")]),
      "invalid_value",
      'Did you mean "number"?',
    ],
  });
});

describe("expressions", () => {
  const threshold = (condition) =>
    adding(sketch(["start -> pay -> done", "review -> pay"]), "edges", edge("start -> review", condition));
  mistakes("error", {
    "a misspelt field in a threshold": [threshold("amout > 100"), "unknown_field at start->review", '"amount"'],
    "a misspelt operator in a threshold": [
      threshold({ field: "amount", operator: "gtt", value: 100 }),
      "invalid_value at start->review",
      "Did you mean",
    ],
    "a condition that does not parse": [branching("amount >"), "invalid_expression at start->declined", "amount >"],
    "a number compared with text": [branching("amount > 'high'"), "type_mismatch at start->declined", "number"],
    "a condition that is a number": [branching("amount + 1"), "type_mismatch at start->declined", "number"],
    "a misspelt field in a template": [
      only(set({ amount: "{{ amuont }}" })),
      "unknown_field at a",
      "config.values.amount",
    ],
    "a misspelt field in an argument": [
      sketch(["start -> review if amount > 100", "start -> pay", "review -> pay -> done"], {
        pay: pay({ amount: "{{ amuont }}" }),
      }),
      "unknown_field at pay",
      '"amount"',
    ],
    "a write of another type": [only(set({ amount: "lots" })), "type_mismatch at a", "amount must be a number"],
    "a write to no field": [only(set({ amont: 1 })), "unknown_field at a", 'Did you mean "amount"?'],
  });
});

describe("tools and models", () => {
  const asking = (config) => only(["llm", { prompt: "?", ...config }]);
  const paying = (args) => sketch([GATED], { pay: pay(args) });
  mistakes("error", {
    "a misspelt tool": [only(["tool", { tool: "lok" }]), "unknown_tool at a", 'Did you mean "look"?'],
    "another tenant's tool": [only(["tool", { tool: "private" }]), "unknown_tool at a", "Ask the operator"],
    "an unknown model": [
      asking({ model: "smal", outputSchema: object({ amount: NUMBER }) }),
      "unknown_model at a",
      'Did you mean "small"?',
    ],
    "a missing argument": [paying({}), "invalid_arguments at pay", "amount"],
    "an argument of another type": [
      paying({ amount: "EUR {{ amount }}" }),
      "invalid_arguments at pay",
      "args.amount must be a number",
    ],
    "a result that does not fit its field": [
      only(["tool", { tool: "name", saveAs: "amount" }]),
      "type_mismatch at a",
      "config.saveAs",
    ],
    "a reply that does not fit its field": [
      asking({ saveAs: "amount" }),
      "type_mismatch at a",
      "amount must be a number",
    ],
    "a property that does not fit its field": [
      asking({ outputSchema: object({ amount: { type: "string" } }) }),
      "type_mismatch at a",
      "outputSchema.properties.amount",
    ],
    "a schema that is not there": [asking({ outputSchema: "Risk" }), "unknown_schema at a", 'Add "schemas"'],
    "a command's field that is not there": [
      only(["tool", { tool: "steer" }]),
      "unknown_field at a",
      "Add it to stateSchema",
    ],
  });
  mistakes("warning", {
    "an argument that the tool does not declare": [
      paying({ amount: 1, amont: 2 }),
      "unknown_argument at pay",
      '"amount"',
    ],
  });

  test("another tenant's model is unknown", () => {
    const models = { own: { provider: "ollama", baseUrl: "http://127.0.0.1:9/v1", model: "m", tenants: ["other"] } };
    const graph = asking({ model: "own", outputSchema: object({ amount: NUMBER }) });
    expect(check(graph, { models }).diagnostics.map(placeOf)).toEqual(["unknown_model at a"]);
    expect(check(graph, { models, tenant: "other" }).diagnostics).toEqual([]);
  });

  test("an argument with a default need not be passed, even if it is required", () => {
    const input = object({ amount: { ...NUMBER, default: 5 }, note: {} }, { required: ["amount"] });
    for (const args of [{}, { note: "{{ amount }}" }]) expect(check(paying(args), { input }).diagnostics).toEqual([]);
  });
});

describe("waits", () => {
  const waiting = (config) => only(["wait", config]);
  mistakes("error", {
    "for nothing": [waiting({}), "missing_key at a", "Add duration, until, signal or signals"],
    "for two things": [waiting({ duration: "1h", signal: "go" }), "invalid_value at a", "Keep one"],
    "in no time zone": [waiting({ duration: "1 day", timeZone: "Mars/Base" }), "invalid_value at a", "IANA"],
    "for a payload that does not fit its field": [
      waiting({ signal: "go", schema: { type: "string" }, saveAs: "amount" }),
      "type_mismatch at a",
      "amount must be a number",
    ],
  });
});

test("reports every problem at once, errors first", () => {
  const nodes = {
    review: gate({ titel: "?" }),
    fetch: ["tool", { tool: "lok" }],
    stray: ["end"],
    pay: pay({ amount: "{{ amount }}", amont: 1 }),
  };
  const lines = [
    "start -> review if amount > 1000",
    "start -> fetch -> pay",
    "review -> pay -> done",
    "review -> done if amout > 1",
  ];
  expect(check(sketch(lines, nodes), CONFIG).diagnostics.map(placeOf)).toEqual([
    "unknown_key at review",
    "unknown_tool at fetch",
    "unknown_field at review->done",
    "unreachable_node at stray",
    "approval_required at pay",
    "unknown_argument at pay",
  ]);
});

test("a sketch with no stateSchema is told only what it lacks", () => {
  const router = node("triage", "llm-router", { model: "small", outputSchema: "Risk" });
  const graph = {
    id: "sketch",
    nodes: [router, node("review", "human-approval", { role: "manager" })],
    edges: [edge("triage -> review", { field: "risk", operator: "eq", value: "high" })],
  };
  expect(check(graph).diagnostics.map(placeOf)).toEqual([
    "unknown_schema at triage",
    "missing_end",
    "missing_fallback at triage",
    "unhandled_outcome at review",
    "unhandled_outcome at review",
  ]);
  const schemas = { Risk: object({ risk: { type: "string", enum: ["low", "high"] } }) };
  const ends = ["triage -> done", "review -> done", "review.rejected -> done"].map((line) => edge(line));
  const whole = adding(adding({ ...graph, schemas }, "nodes", node("done", "end")), "edges", ...ends);
  expect(check(whole)).toEqual({ ok: true, diagnostics: [] });
});

test("a fault in a node's config does not hide a misspelt outcome, and makes no sound one look wrong", () => {
  const codesWith = (on) => {
    const lines = ["start -> review -> pay -> done", `review.${on} -> declined`];
    return check(sketch(lines, { review: gate({ expiresIn: "soon" }) })).diagnostics.map(({ code }) => code);
  };
  expect(codesWith("expired")).toEqual(["invalid_value"]);
  expect(codesWith("expird")).toEqual(["invalid_value", "unknown_outcome"]);
});

test("each kind's possible outcomes take in those of the nodes in the examples", async () => {
  for (const { graph } of await readExamples()) {
    for (const { id, outcomes } of planGraph(graph, { limits: DEFAULT_LIMITS }).nodes.values()) {
      const { possibleOutcomes } = KINDS_BY_TYPE.get(graph.nodes.find((node) => node.id === id).type);
      if (possibleOutcomes) expect(possibleOutcomes).toEqual(expect.arrayContaining(outcomes.map(({ name }) => name)));
    }
  }
});
