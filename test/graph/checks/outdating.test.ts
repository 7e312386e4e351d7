import { describe, expect, test } from "vitest";
import { field } from "../../support/graphs.ts";
import { AMOUNT, check, FAILED, gate, look, pay, set, sketch } from "../support/sketch.ts";

const RISK = field("risk", "number", { required: true });

function warningsOf(graph, config = undefined) {
  const { ok, diagnostics } = check(graph, config);
  expect(ok, diagnostics[0]?.message).toBe(true);
  return diagnostics.map(({ message, code }) => `${code}: ${message}`);
}

describe("an outdated approval", () => {
  const twoGates = (first, second) =>
    sketch(["start -> review -> second -> pay -> done"], { review: gate(first), second: gate(second) });

  test("is warned of where a later edit changes what an earlier gate showed", () => {
    expect(warningsOf(twoGates({ role: "legal" }, { editable: ["amount"] }))).toEqual([
      expect.stringMatching(
        /^approval_outdated: Node "second".*"amount" after "review" has approved "pay".*Change it earlier/,
      ),
    ]);
    expect(warningsOf(twoGates({ editable: ["amount"] }, { role: "legal" }))).toEqual([]);
  });

  test("is warned of for a tool that needs no approval", () => {
    const nodes = { change: set({ amount: 1 }), pay: look({ args: { amount: "{{ amount }}" } }) };
    expect(warningsOf(sketch(["start -> review -> change -> pay -> done"], nodes))).toEqual([
      expect.stringMatching(/^approval_outdated: Node "change"/),
    ]);
  });

  const lanes = (second, lines = [], nodes = {}) =>
    sketch(
      ["start -> all -> pay -> done", "a -> aOk", "a.rejected -> aNo", "b -> bOk", "b.rejected -> bNo", ...lines],
      {
        all: ["parallel"],
        ...{ "all/x": ["group"], "x/a": gate({ role: "legal" }), "x/aOk": ["end"], "x/aNo": FAILED },
        ...{ "all/y": ["group"], "y/b": gate(second), "y/bOk": ["end"], "y/bNo": FAILED },
        ...nodes,
      },
    );

  test("is warned of where another lane edits", () => {
    expect(warningsOf(lanes({ editable: ["amount"] }, ["all.unmet -> done"]))).toEqual([
      expect.stringMatching(/^approval_outdated: Node "b".*after "a"/),
    ]);
  });

  test("is not warned of in a rework loop", () => {
    const rework = look({ saveAs: "amount" });
    expect(warningsOf(lanes({}, ["all.unmet -> rework -> all"], { rework }))).toEqual([]);
    const lines = [
      "start -> route -> pay -> done",
      "route -> review if amount > 100",
      "review -> second -> pay",
      "second.rejected -> rework -> route",
    ];
    expect(warningsOf(sketch(lines, { route: ["router"], second: gate({ role: "legal" }), rework }))).toEqual([]);
  });
});

describe("outdated routing", () => {
  const tiers = (junior, lines = ["junior -> pay"], nodes = {}) =>
    sketch(
      ["start -> senior if amount > 5000 || risk > 5", "start -> junior", "senior -> pay -> done", ...lines],
      { junior: gate(junior), senior: gate({ quorum: 2 }), pay: pay(), ...nodes },
      [AMOUNT, RISK],
    );

  test("is warned of where a gate can edit the field that chose it", () => {
    expect(warningsOf(tiers({ editable: ["amount"] }))).toEqual([
      expect.stringMatching(
        /^routing_outdated: Node "junior".*"amount" after "start".*Test the field again before "pay"/,
      ),
    ]);
  });

  test("is warned of where a later node writes it, even if the call does not read it", () => {
    expect(warningsOf(tiers({}, ["junior -> rate -> pay"], { rate: look({ saveAs: "risk" }) }))).toEqual([
      expect.stringMatching(/^routing_outdated: Node "rate".*"risk"/),
    ]);
  });

  test("is not warned of if the field is tested again, or not changed", () => {
    expect(warningsOf(tiers({ editable: ["amount"] }, ["junior -> senior if amount > 5000", "junior -> pay"]))).toEqual(
      [],
    );
    expect(warningsOf(tiers({}))).toEqual([]);
  });
});
