import { describe, expect, test } from "vitest";
import { edge, field, node } from "../support/graphs.ts";
import { AMOUNT, check, FAILED, gate, look, pay, set, sketch, tool } from "./support/sketch.ts";

const object = (properties, rest = {}) => ({ type: "object", properties, ...rest });
const NUMBER = { type: "number" };
const CONFIG = {
  input: object({ amount: NUMBER }, { required: ["amount"] }),
  tools: {
    name: tool({ output: { type: "string" } }),
    private: tool({ tenants: ["other"] }),
    steer: tool({ writes: ["score"] }),
  },
};

const GATED = "start -> review -> pay -> done";
const SCORE = field("score", "number", { internal: true });
/** A graph whose only work is one node, `a`. */
const only = (spec, fields = [AMOUNT], lines = []) => sketch(["start -> a -> done", ...lines], { a: spec }, fields);
const branching = (condition, fields = undefined) =>
  sketch([`start -> declined if ${condition}`, "start -> done"], {}, fields);
const adding = (graph, key, ...items) => ({ ...graph, [key]: [...graph[key], ...items] });
const withField = (spec) => sketch(["start -> done"], {}, [AMOUNT, spec]);

/** Two lanes, `x` and `y`, that run the nodes `a` and `b`. */
function twoLanes({ config = {}, a = look(), b = look(), lines = [], nodes = {}, fields = undefined } = {}) {
  const lanes = { "all/x": ["group"], "x/a": a, "x/aOk": ["end"], "all/y": ["group"], "y/b": b, "y/bOk": ["end"] };
  return sketch(
    ["start -> all -> done", "a -> aOk", "b -> bOk", ...lines],
    { all: ["parallel", config], ...lanes, ...nodes },
    fields,
  );
}
const grouped = (lines = [], nodes = {}, config = {}) =>
  sketch(["start -> box -> done", "a -> inner", ...lines], {
    box: ["group", config],
    "box/a": look(),
    "box/inner": ["end"],
    ...nodes,
  });

const placeOf = ({ code, edgeId, nodeId }) => [code, edgeId ?? nodeId].filter(Boolean).join(" at ");

/** Each row has one mistake: the graph, the one diagnostic that it gets, and the part of its message that helps. */
function mistakes(severity, rows) {
  test.each(Object.entries(rows))("%s", (_name, [graph, place, help]) => {
    const { ok, diagnostics } = check(graph, CONFIG);
    expect(diagnostics.map(placeOf), diagnostics.map(({ message }) => message).join("\n")).toEqual([place]);
    expect(diagnostics[0]).toMatchObject({ severity, message: expect.stringContaining(help) });
    expect(ok).toBe(severity === "warning");
  });
}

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

describe("structure", () => {
  const loop = { a: look(), b: look() };
  mistakes("error", {
    "two starts": [
      sketch(["start -> done", "other -> done"], { start: ["start"], other: ["start"] }),
      "multiple_starts at other",
      "Keep one",
    ],
    "two nodes that could be the start": [
      sketch(["a -> done", "b -> done"], loop),
      "multiple_starts",
      'Add a node of type "start"',
    ],
    "no node that could be the start": [
      sketch(["a -> b -> a", "b -> done if amount > 1"], loop),
      "missing_start",
      'Add a node of type "start"',
    ],
    "a misspelt start key": [
      { ...sketch(["first -> done"], { first: look() }), start: "frist" },
      "unknown_node",
      '"first"',
    ],
    "an orphan": [
      sketch(["start -> done", "a -> done"], { a: look() }),
      "unreachable_node at a",
      "Add an edge to it, or remove it",
    ],
    "an orphan container, not each node in it": [
      { ...grouped(), edges: ["start -> done", "box -> done", "a -> inner"].map((line) => edge(line)) },
      "unreachable_node at box",
      "Add an edge",
    ],
    "a loop with no way out": [
      sketch(["start -> done if amount > 1", "start -> a -> b -> a"], loop),
      "endless_cycle at a",
      "Add an edge that leaves it",
    ],
    "a loop of routers": [
      sketch(["start -> a -> b -> a", "b -> done if amount > 1"], { a: ["router"], b: ["router"] }),
      "router_cycle at a",
      "Put a node that does work",
    ],
    "a misspelt target": [
      sketch(["start -> reveiw", "review -> pay -> done"]),
      "unknown_node at start->reveiw",
      'Did you mean "review"?',
    ],
    "a misspelt source": [
      sketch(["start -> fetch", "fecth -> done"], { fetch: look() }),
      "unknown_node at fecth->done",
      'Did you mean "fetch"?',
    ],
    "an edge out of an end": [sketch(["start -> done -> start"]), "invalid_edge at done->start", "Remove the edge"],
  });

  test("no end is an error of the graph", () => {
    const { diagnostics } = check(sketch(["start -> a -> b -> a"], loop));
    expect(diagnostics.map(placeOf)).toEqual(["missing_end", "endless_cycle at a"]);
  });
});

describe("outcomes", () => {
  const expiring = { review: gate({ expiresIn: "1h" }) };
  const risk = [field("risk", "string", { enum: ["low", "medium", "high"] })];
  mistakes("error", {
    "an expiry with no edge": [sketch([GATED], expiring), "unhandled_outcome at review", '"on": "expired"'],
    "a node with no edge at all": [
      sketch(["start -> a if amount > 1", "start -> done"], { a: look() }),
      "unhandled_outcome at a",
      '{ "source": "a"',
    ],
    "a signal with no edge": [
      sketch(["start -> a.yes -> done"], { a: ["wait", { signals: ["yes", "no"] }] }),
      "unhandled_outcome at a",
      '"on": "no"',
    ],
    "a wait's timeout with no edge": [
      only(["wait", { signal: "go", timeout: "1h" }]),
      "unhandled_outcome at a",
      '"on": "timeout"',
    ],
    "a misspelt outcome": [
      sketch([GATED, "review.expird -> done"], expiring),
      "unknown_outcome at review->done",
      'Did you mean "expired"?',
    ],
    "an expiry that cannot happen": [
      sketch([GATED, "review.expired -> done"]),
      "unknown_outcome at review->done",
      "As it is configured",
    ],
    "two edges with no condition": [
      sketch(["start -> done", "start -> declined"]),
      "ambiguous_edges at start->declined",
      "Give one of them a condition",
    ],
    "a gap between thresholds": [
      sketch(["start -> done if amount > 5", "start -> declined if amount < 5"]),
      "missing_fallback at start",
      "amount = 5",
    ],
    "a value of an enum left out": [
      sketch(["start -> done if risk == 'low'", "start -> declined if risk == 'high'"], {}, risk),
      "missing_fallback at start",
      'risk = "medium"',
    ],
    "an edge only for a field that is set": [
      sketch(["start -> done if risk != null"], {}, risk),
      "missing_fallback at start",
      "risk = null",
    ],
  });
  mistakes("warning", {
    "conditions that may leave a gap": [
      sketch(["start -> done if amount * 2 > 5", "start -> declined if amount * 2 <= 5"]),
      "missing_fallback at start",
      "Add an edge",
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

describe("reads", () => {
  const late = (score) =>
    sketch(["start -> a -> b -> done"], { a: set({ amount: "{{ score }}" }), b: set({ score: 1 }) }, [AMOUNT, score]);
  mistakes("error", {
    "of an internal field before its write": [late(SCORE), "read_before_write at a", "Write it earlier"],
    "in a condition": [branching("score > 1", [SCORE]), "read_before_write at start->declined", "give it a default"],
    "of the error, with no error edge": [
      only(look({ args: { why: "{{ error.code }}" } })),
      "read_before_write at a",
      "Read it after one",
    ],
    "of a result, on the error edge of its own node": [
      only(look({ saveAs: "score" }), [SCORE], ["a.error -> declined if score > 1", "a.error -> done"]),
      "read_before_write at a->declined",
      "Write it earlier",
    ],
  });
  mistakes("warning", {
    "of a field that the caller may have set": [
      late(field("score", "number")),
      "read_before_write at a",
      "unless the caller sets it",
    ],
  });
});

describe("gates", () => {
  const gated = (config, fields = undefined) =>
    sketch(["start -> review -> a -> done"], { review: gate({ covers: ["a"], ...config }), a: look() }, fields);
  mistakes("error", {
    "covering a node that is not there": [gated({ covers: ["b"] }), "invalid_cover at review", 'Did you mean "a"?'],
    "covering a node that makes no call": [
      gated({ covers: ["done"] }),
      "invalid_cover at review",
      "Name the ids of tool nodes",
    ],
    "open to admins": [gated({ role: "admin" }), "invalid_value at review", "Name an approver role"],
    "with more votes than people": [
      gated({ users: ["ann"], quorum: 2 }),
      "invalid_value at review",
      "Lower it or add users",
    ],
    "editing a sum": [
      gated({ editable: ["amount"] }, [{ ...AMOUNT, reducer: "sum" }]),
      "invalid_value at review",
      "An edit replaces",
    ],
    "allowing self-approval against the tool's policy": [
      sketch([GATED], { review: gate({ allowSelfApproval: true }) }),
      "self_approval_not_allowed at review",
      "Remove allowSelfApproval",
    ],
    "showing arguments that change by themselves": [
      sketch([GATED], { pay: pay({ amount: "{{ run.remainingSteps }}" }) }),
      "unstable_arguments at pay",
      "Read a field that is set before",
    ],
  });
});

describe("containers", () => {
  const write = set({ amount: 1 });
  const failing = { lines: ["b.error -> bNo"], nodes: { "y/bNo": FAILED } };
  mistakes("error", {
    "a misspelt parent": [
      adding(grouped(), "nodes", node("spare", "end", {}, "bxo")),
      "unknown_node at spare",
      'Did you mean "box"?',
    ],
    "a parent that holds nothing": [
      sketch(["start -> a -> done"], { a: look(), "a/b": ["end"] }),
      "invalid_parent at b",
      "Name one that is",
    ],
    "an edge into a container": [
      grouped(["start -> a if amount > 1"], {}, { start: "a" }),
      "invalid_edge at start->a",
      "Lead it to the container itself",
    ],
    "an edge into a container that has no start key": [
      grouped(["start -> a if amount > 1"]),
      "invalid_edge at start->a",
      "Lead it to the container itself",
    ],
    "an edge between lanes": [twoLanes({ lines: ["a.error -> bOk"] }), "invalid_edge at a->bOk", "from outside"],
    "an edge to a lane": [twoLanes({ lines: ["start -> x if amount > 1"] }), "invalid_edge at start->x", "is a lane"],
    "an edge from a finished lane": [
      twoLanes({ lines: ["x -> done"] }),
      "invalid_edge at x->done",
      'Start the edge at "all"',
    ],
    "an empty group": [only(["group"]), "missing_start at a", "Add a node"],
    "two starts in a group": [grouped(["b -> inner"], { "box/b": look() }), "multiple_starts at box", '"a", "b"'],
    "a timeout with no edge": [grouped([], {}, { timeout: "1h" }), "unhandled_outcome at box", '"on": "timeout"'],
    "a loop in a group with no way out": [
      grouped(["a -> b if amount > 1", "b -> b"], { "box/b": look() }),
      "endless_cycle at b",
      "Add an edge that leaves it",
    ],
    "no lanes": [only(["parallel"]), "invalid_lane at a", "Add groups"],
    "a lane that is no group": [twoLanes({ nodes: { "all/z": look() } }), "invalid_lane at all", "Put it in a group"],
    "a join of more lanes than there are": [
      twoLanes({ config: { join: 3 } }),
      "impossible_join at all",
      "Lower config.join",
    ],
    "a join that can fail, with no edge for that": [twoLanes(failing), "unhandled_outcome at all", '"on": "unmet"'],
    "two lanes that replace one field": [
      twoLanes({ a: write, b: write }),
      "write_conflict at b",
      "give the field a reducer",
    ],
  });

  test.each(
    Object.entries({
      "lanes that add to one sum": twoLanes({ a: write, b: write, fields: [{ ...AMOUNT, reducer: "sum" }] }),
      "a join that one failure cannot stop": twoLanes({ ...failing, config: { join: "any" } }),
      "a lane that reads what another writes": twoLanes({
        a: set({ score: 1 }),
        b: look({ args: { n: "{{ score }}" } }),
        fields: [SCORE],
      }),
      "a read of one lane's write, after another lane's exit": twoLanes({
        a: set({ score: 1 }),
        lines: ["b.error -> tell -> done"],
        nodes: { tell: look({ args: { n: "{{ score }}" } }) },
        fields: [SCORE],
      }),
      "a condition on what the lanes wrote": twoLanes({
        a: set({ score: 1 }),
        lines: ["all -> declined if score > 1"],
        fields: [SCORE],
      }),
      "a read of the error after a container's error edge": grouped(["box.error -> tell"], {
        tell: ["end", { output: "{{ error.message }}" }],
      }),
      "a loop that only a timeout ends": sketch(["start -> box.timeout -> done", "a -> a"], {
        box: ["group", { start: "a", timeout: "1h" }],
        "box/a": ["wait", { duration: "1m" }],
      }),
      "a read of what an earlier round wrote": sketch(
        ["start -> a -> b -> a", "b -> done if score > 1"],
        { a: look({ args: { n: "{{ score }}" } }), b: look({ saveAs: "score" }) },
        [SCORE],
      ),
      "conditions that cover every number": sketch(["start -> done if amount > 5", "start -> declined if amount <= 5"]),
      "names that objects inherit": sketch(
        ["start -> constructor -> toString"],
        { constructor: set({ valueOf: 1 }), toString: ["end"] },
        [field("valueOf", "number")],
      ),
    }),
  )("finds nothing wrong with %s", (_name, graph) => {
    expect(check(graph, CONFIG)).toEqual({ ok: true, diagnostics: [] });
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
