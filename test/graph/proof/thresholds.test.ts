import { describe, expect, test } from "vitest";
import { z } from "zod";
import { validateGraph } from "../../../src/index.ts";
import { field, refundGraph, refundTool } from "../../support/graphs.ts";
import { bypassOf, expectProved } from "../support/expect-proof.ts";
import { AMOUNT, look, pay, set, sketch, startingWith, tool } from "../support/sketch.ts";

const required = (name, type, rest = {}) => field(name, type, { required: true, ...rest });
const when = (condition, input = undefined) => ({ approval: { roles: ["manager"], when: condition }, input });
const object = (properties) => ({ type: "object", properties });

/** Sends a run to the gate if the condition holds, and passes every field to the tool under its own name. */
function routed(condition, fields, args = Object.fromEntries(fields.map(({ name }) => [name, `{{ ${name} }}`]))) {
  return sketch(
    [`start -> review if ${condition}`, "start -> pay", "review -> pay -> done"],
    { pay: pay(args) },
    fields,
  );
}
const ungated = (args, fields = [AMOUNT]) => sketch(["start -> pay -> done"], { pay: pay(args) }, fields);

describe("the refund example", () => {
  const tools = { refund: refundTool().tool };

  test("is valid, with no warning either", () => {
    expect(validateGraph(refundGraph(), { tools })).toEqual({ ok: true, diagnostics: [] });
  });

  test("is refused with 1000 in place of 100, with the path and a value", () => {
    expect(validateGraph(refundGraph({ threshold: 1000 }), { tools }).diagnostics).toEqual([
      {
        severity: "error",
        code: "approval_required",
        nodeId: "pay",
        path: ["start", "pay"],
        example: { amount: 101 },
        message: expect.stringMatching(
          /role manager when amount > 100.*start -> pay \(for example with amount = 101\)\. Put/,
        ),
      },
    ]);
  });
});

describe("comparisons with constants", () => {
  const whole = [required("amount", "integer")];
  const risk = [required("risk", "string", { enum: ["low", "medium", "high"] })];
  const urgent = [required("urgent", "boolean")];
  const both = [AMOUNT, ...urgent];

  // The edge's condition, the rule's `when`, the fields, and the values that get through, if any do.
  test.each([
    ["amount > 50", "amount > 100", [AMOUNT]],
    ["100 < amount", "amount > 100", [AMOUNT]],
    ["amount >= 100", "amount > 100", [AMOUNT]],
    ["amount > 100", "amount >= 100", [AMOUNT], { amount: 100 }],
    ["amount >= 101", "amount > 100", [AMOUNT], { amount: 100.5 }],
    ["amount >= 101", "amount > 100", whole],
    ["amount > 100.5", "amount > 100", whole],
    ["amount > 101", "amount > 100", whole, { amount: 101 }],
    ["amount > 100", "amount > 100 || amount < 0", [AMOUNT], { amount: -1 }],
    ["amount > 100", "amount > 100 || amount < 0", [required("amount", "number", { schema: { minimum: 0 } })]],
    ["amount in [101, 102]", "amount > 100 && amount < 103", whole],
    ["amount in [101, 103]", "amount > 100 && amount < 104", whole, { amount: 102 }],
    ["amount <= -1e16", "amount > -1e16 && amount < 9007199254740991", whole, { amount: expect.any(Number) }],
    [
      "amount <= -9.007199254740996e15",
      "amount > -9.007199254740996e15 && amount < 9007199254740991",
      whole,
      { amount: -3 },
    ],
    ['risk != "low"', 'risk in ["medium", "high"]', risk],
    ['risk in ["medium", "high"]', 'risk != "low"', risk],
    ['risk == "high"', 'risk != "low"', risk, { risk: "medium" }],
    ['risk in ["medium", "high"]', 'risk != "low"', [required("risk", "string")], { risk: "other" }],
    ["urgent", "urgent == true", urgent],
    ["!urgent", "urgent", urgent, { urgent: true }],
    ["amount > 100 || urgent", "amount > 100 && urgent", both],
    ["!(amount <= 100 && !urgent)", "amount > 100 || urgent", both],
    [
      "amount > 100 && urgent",
      "amount > 100 || urgent",
      both,
      { amount: expect.any(Number), urgent: expect.any(Boolean) },
    ],
    [
      "order.total > 100",
      "order.total > 100",
      [required("order", "object", { schema: object({ total: { type: "number" } }) })],
    ],
  ])("a gate for %s, where the rule is %s", (condition, rule, fields, example = undefined) => {
    const config = when(rule, fields[0].name === "order" ? object({ order: object({ total: {} }) }) : undefined);
    if (example) expect(bypassOf(routed(condition, fields), config).example).toEqual(example);
    else expectProved(routed(condition, fields), config);
  });

  test("follows a field into an argument of another name, and no other field", () => {
    const fields = [AMOUNT, required("total", "number")];
    expectProved(routed("total > 100", fields, { amount: "{{ total }}" }));
    expect(bypassOf(routed("amount > 100", fields, { amount: "{{ total }}" })).example).toEqual({ total: 101 });
  });

  test("tries conditions in order, and the fallback last wherever it is listed", () => {
    const lines = (first, second) => ["start -> declined", first, second, "review -> pay -> done"];
    const [large, medium] = ["start -> review if amount > 100", "start -> pay if amount > 10"];
    expectProved(sketch(lines(large, medium)));
    expect(bypassOf(sketch(lines(medium, large))).path).toBe("start pay");
  });

  test("relates two tests of a field that the tool never sees", () => {
    const graph = (flag) =>
      sketch(
        [
          "start -> review if vip",
          "start -> route",
          "review -> route",
          `route -> pay if ${flag}`,
          "route -> done",
          "pay -> done",
        ],
        { route: ["router"] },
        [AMOUNT, required("vip", "boolean")],
      );
    expectProved(graph("vip"));
    expect(bypassOf(graph("!vip")).path).toBe("start route pay");
  });

  test("trusts a flag that only the gate's path sets, if the run has cleared it first", () => {
    const graph = (internal) =>
      sketch(
        [
          "start -> review if amount > 500",
          "start -> route",
          "review -> mark -> route",
          "route -> pay if ok",
          "route -> done",
          "pay -> done",
        ],
        { mark: set({ ok: true }), route: ["router"] },
        [AMOUNT, field("ok", "boolean", { default: false, internal })],
      );
    expectProved(startingWith({ ok: false }, graph(true)));
    expect(bypassOf(graph(false)).path).toBe("start route pay");
    // No caller can set an internal field, but a thread carries over what an earlier run has set.
    expect(bypassOf(graph(true)).path).toBe("start route pay");
  });
});

describe("unset values", () => {
  const optional = [field("amount", "number")];
  const large = "amount != null && amount > 100";
  const withDefault = (value, type = "number") => when("amount > 100", object({ amount: { type, default: value } }));

  test("a condition that fails on null lets nothing through", () => {
    expectProved(routed("amount > 100", optional));
  });

  test("a rule that fails on null applies", () => {
    expect(bypassOf(routed(large, optional)).example).toEqual({ amount: null });
    expectProved(routed(large, optional), when(large));
    expectProved(routed(large, [field("amount", "number", { default: 5 })]));
  });

  test("an argument's default stands in for an unset field", () => {
    expectProved(routed(large, optional), withDefault(50));
    expect(bypassOf(routed(large, optional), withDefault(500)).example).toEqual({ amount: null });
    expect(bypassOf(routed(large, optional), withDefault(50, ["number", "null"])).example).toEqual({ amount: null });
  });

  test("an argument's default stands in for one that is left out", () => {
    expectProved(ungated({}), withDefault(50));
    expectProved(ungated({}), when("amount > 100", z.object({ amount: z.number().default(50) })));
    expect(bypassOf(ungated({}), withDefault(500)).path).toBe("start pay");
  });

  test.each([
    { ...object({ amount: { type: "number" } }), allOf: [object({ amount: { default: 500 } })] },
    { ...object({ amount: { $ref: "#/$defs/money" } }), $defs: { money: { type: "number", default: 500 } } },
  ])("a default that is hidden in the schema may be any value", (input) => {
    expect(bypassOf(ungated({}), when(large, input)).path).toBe("start pay");
  });
});

describe("constants", () => {
  test("an argument decides the rule by itself", () => {
    expectProved(ungated({ amount: 100 }));
    expect(bypassOf(ungated({ amount: 101 })).example).toBeUndefined();
    expect(bypassOf(ungated({ amount: "{{ 101 }}" })).path).toBe("start pay");
  });

  test.each(["USD", "{{ 'USD' }}", "U{{ 'SD' }}"])("a field set to %s has that value", (value) => {
    const nodes = { fix: set({ currency: value }), pay: pay({ currency: "{{ currency }}" }) };
    const graph = sketch(["start -> fix -> pay -> done"], nodes, [field("currency", "string")]);
    expectProved(graph, when('currency != "USD"'));
    expect(bypassOf(graph, when('currency == "USD"')).example).toEqual({ currency: "USD" });
  });

  test("one that is added to a sum is not the sum", () => {
    const graph = sketch(["start -> add -> pay -> done"], { add: set({ amount: 1 }) }, [{ ...AMOUNT, reducer: "sum" }]);
    expect(bypassOf(graph).path).toBe("start add pay");
  });
});

describe("what cannot be followed may be anything", () => {
  test.each([
    ["an edge's condition", routed("amount * 2 > 200", [AMOUNT]), {}],
    ["a comparison of two fields", routed("amount > cap", [AMOUNT, required("cap", "number", { enum: [100] })]), {}],
    ["a rule", routed("amount * 2 > 200", [AMOUNT]), when("amount * 2 > 200")],
    ["a computed argument", routed("amount > 100", [AMOUNT], { amount: "{{ amount * 100 }}" }), {}],
    [
      "a Zod transform",
      routed("amount > 100", [AMOUNT]),
      { input: z.object({ amount: z.number().transform((n) => n * 100) }) },
    ],
    ["a Zod fallback", routed("amount > 100", [AMOUNT]), { input: z.object({ amount: z.number().min(1).catch(500) }) }],
  ])("%s", (_name, graph, config) => {
    expect(bypassOf(graph, config).path).toBe("start pay");
  });

  test("even the condition that the validator puts in place of an unreadable one", () => {
    const graph = ungated({ amount: "{{ amount }}" });
    graph.edges.push({ source: "start", target: "done", condition: { all: ["size([]) == 0"] } });
    expect(bypassOf(graph).path).toBe("start pay");
  });

  test("but the exact part of a condition still counts, and so does a plain Zod schema", () => {
    expectProved(routed("amount > 100 || amount * 2 > 50", [AMOUNT]), { input: z.object({ amount: z.number() }) });
    expectProved(routed("amount > 100", [AMOUNT]), when("amount > 100 && amount * 2 > 500"));
  });

  test("a value written after its test", () => {
    const graph = sketch(["start -> review if amount > 100", "start -> price -> pay", "review -> pay -> done"], {
      price: look({ saveAs: "amount" }),
    });
    expect(bypassOf(graph)).toMatchObject({
      path: "start price pay",
      message: expect.stringContaining('"price" can change "amount" once "start" has tested it'),
    });
  });

  test("a model's choice of edge, though not against the edge's own condition", () => {
    const graph = (small) => {
      const sketched = sketch(["start -> ask -> review -> pay -> done", small], {
        ask: ["router", { model: "default" }],
      });
      for (const edge of sketched.edges) if (edge.source === "ask") edge.label = edge.target;
      return sketched;
    };
    expect(bypassOf(graph("ask -> pay")).path).toBe("start ask pay");
    expectProved(graph("ask -> pay if amount <= 100"));
  });

  test("a command's goto, which overrides conditions, and its updates", () => {
    const steer = { steer: ["tool", { tool: "steer" }] };
    const tools = (writes) => ({ tools: { steer: tool({ writes }) } });
    const routing = sketch(["start -> steer -> review -> pay -> done", "steer -> pay if amount <= 100"], steer);
    expectProved(routing, tools(undefined));
    expect(bypassOf(routing, tools([])).path).toBe("start steer pay");
    const late = sketch(["start -> review -> steer -> pay -> done"], steer);
    expectProved(late, tools([]));
    expect(bypassOf(late, tools(["amount"])).path).toBe("start review steer pay");
  });
});
