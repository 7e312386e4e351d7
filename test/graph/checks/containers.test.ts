import { describe, expect, test } from "vitest";
import { edge, field, node } from "../../support/graphs.ts";
import { adding, CONFIG, mistakes, only, SCORE } from "../support/mistakes.ts";
import { AMOUNT, check, FAILED, look, set, sketch } from "../support/sketch.ts";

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
    "an orphan container, not each node in it": [
      { ...grouped(), edges: ["start -> done", "box -> done", "a -> inner"].map((line) => edge(line)) },
      "unreachable_node at box",
      "Add an edge",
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
