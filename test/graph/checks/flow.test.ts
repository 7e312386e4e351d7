import { describe, expect, test } from "vitest";
import { field } from "../../support/graphs.ts";
import { branching, GATED, mistakes, only, placeOf, SCORE } from "../support/mistakes.ts";
import { AMOUNT, check, gate, look, pay, set, sketch } from "../support/sketch.ts";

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
