import { describe, expect, test } from "vitest";
import { field } from "../../support/graphs.ts";
import { bypassOf, expectProved } from "../support/expect-proof.ts";
import { AMOUNT, FAILED, gate, LARGE, look, pay, set, sketch, startingWith } from "../support/sketch.ts";

/** A lane that runs these nodes in order and succeeds. A rejection ends it without success, unless `lines` has it. */
function lane(name, steps, lines = [], parent = "all") {
  const ids = Object.keys(steps);
  const rejected = ids
    .filter((id) => steps[id][0] === "approval" && !lines.some((line) => line.startsWith(`${id}.rejected`)))
    .map((id) => `${id}.rejected -> ${name}No`);
  const all = [[...ids, `${name}Ok`].join(" -> "), ...rejected, ...lines];
  const ends = {
    [`${name}Ok`]: ["end"],
    ...(all.some((line) => line.includes(`${name}No`)) && { [`${name}No`]: FAILED }),
  };
  const children = Object.entries({ ...steps, ...ends }).map(([id, spec]) => [`${name}/${id}`, spec]);
  return {
    lines: all,
    nodes: { [`${parent}/${name}`]: ["group", { start: ids[0] }], ...Object.fromEntries(children) },
  };
}

const THEN_PAY = ["start -> all -> pay -> done", "all.unmet -> declined"];
const THEN_END = ["start -> all -> done", "all.unmet -> declined"];

function parallel(config, lanes, lines = THEN_PAY, nodes = {}, fields = undefined) {
  const inside = Object.assign({}, ...lanes.map((part) => part.nodes));
  return sketch(
    [...lines, ...lanes.flatMap((part) => part.lines)],
    { all: ["parallel", config], ...inside, ...nodes },
    fields,
  );
}

const manager = (id, config = {}) => lane(`${id}Lane`, { [id]: gate(config) });
const finance = manager("fin", { role: "finance" });
const work = (id) => lane(`${id}Lane`, { [id]: look() });
const BOTH = { approval: [LARGE, { roles: ["finance"] }] };

describe("joins", () => {
  test("all: a gate in one lane is enough, and each lane can meet its own rule", () => {
    expectProved(parallel({}, [work("w"), manager("m")]));
    expectProved(parallel({}, [manager("m"), finance]), BOTH);
  });

  test("any: a gate in only one lane is not enough", () => {
    expect(bypassOf(parallel({ join: "any" }, [manager("m"), work("w")])).path).toBe("start all wLane w wLaneOk pay");
    expectProved(parallel({ join: "any" }, [manager("m"), manager("n")]));
    expect(bypassOf(parallel({ join: "any" }, [manager("m"), finance]), BOTH).nodeId).toBe("pay");
  });

  test("2 of 3 managers: a rejection takes earlier grants away, but the approval that meets the join stands", () => {
    const managers = ["a", "b", "c"].map((id) => manager(id));
    expectProved(parallel({ join: 2 }, managers));
    expect(bypassOf(parallel({ join: 2 }, managers), { approval: [LARGE, LARGE] }).path).toMatch(/LaneNo/);
  });

  test("N: fewer than N lanes may lack a gate", () => {
    const leaving = (id) => lane(`${id}Lane`, { [id]: gate() }, [`${id}.rejected -> declined`]);
    expectProved(parallel({ join: 2 }, [leaving("a"), leaving("b"), work("w")]));
    expect(bypassOf(parallel({ join: 2 }, [leaving("a"), work("v"), work("w")])).path).not.toContain("aLane");
  });

  test("a rejection that ends its lane with success counts toward the join", () => {
    const careless = lane("mLane", { m: gate() }, ["m.rejected -> mLaneOk"]);
    expect(bypassOf(parallel({}, [careless, work("w")])).path).toContain("m mLaneOk");
  });

  test("unmet is reached only when enough lanes have failed", () => {
    const lanes = [
      lane("big", { b: ["router"] }, ["b -> bigNo if amount <= 100"]),
      lane("try", { t: look() }, ["t.error -> tryNo"]),
    ];
    const lines = ["start -> all -> done", "all.unmet -> pay -> done"];
    expectProved(parallel({ join: "any" }, lanes, lines));
    expect(bypassOf(parallel({ join: "all" }, lanes, lines)).path).toBe("start all try t tryNo pay");
  });

  test("thresholds hold into a lane, across it and out of it", () => {
    const tier = (limit) => lane("tier", { route: ["router"], m: gate() }, [`route -> tierOk if amount <= ${limit}`]);
    expectProved(parallel({}, [tier(100), work("w")]));
    expect(bypassOf(parallel({}, [tier(1000), work("w")])).example).toEqual({ amount: 101 });
    expectProved(parallel({}, [lane("cap", { c: ["router"] }, ["c -> capNo if amount > 100"]), work("w")]));
    expectProved(
      parallel({}, [lane("p", { pay: pay() }), work("w")], ["start -> declined if amount > 100", ...THEN_END]),
    );
  });

  test("nest", () => {
    const nested = (join) =>
      parallel({}, [
        lane("outer", { inner: ["parallel", { join }] }, ["inner.unmet -> outerNo"]),
        lane("x", { m: gate() }, [], "inner"),
        lane("y", { v: look() }, [], "inner"),
        work("w"),
      ]);
    expectProved(nested("all"));
    expect(bypassOf(nested("any")).path).toContain("inner y v yOk");
  });

  test("are not enumerated: 20 lanes of gates, joined by 12", () => {
    const managers = Array.from({ length: 20 }, (_, index) => manager(`m${index}`));
    expectProved(parallel({ join: 12 }, managers));
    expect(bypassOf(parallel({ join: 12 }, [...managers, work("w")])).path).toMatch(/LaneNo .*wLaneOk pay$/);
  });
});

describe("ways out", () => {
  test("an edge out of one lane does not wait for another lane's gate", () => {
    const exit = lane("quick", { w: look() }, ["w.error -> pay"]);
    expect(bypassOf(parallel({}, [manager("m"), exit])).path).toBe("start all quick w pay");
    expectProved(parallel({}, [lane("mLane", { m: gate() }, ["m -> pay if amount > 5"]), work("w")]));
  });

  test.each([
    ["all.timeout -> pay", { timeout: "1h" }],
    ["all.error -> pay", {}],
    ["wLane.error -> pay", {}],
  ])("nor does %s", (line, config) => {
    expect(bypassOf(parallel(config, [manager("m"), work("w")], [...THEN_PAY, line])).path).not.toContain("Ok");
  });

  test("an error goes to the nearest edge only", () => {
    const nodes = { box: ["group", { start: "first" }], "box/first": ["router"], "box/w": look() };
    const graph = (more) =>
      sketch(["start -> box -> done", "first -> w -> done", "box.error -> pay -> done", ...more], nodes);
    expect(bypassOf(graph([])).path).toBe("start box first w pay");
    expectProved(graph(["w.error -> done"]));
  });

  test("a call in a lane cannot count on a gate in another", () => {
    const paying = lane("p", { pause: ["wait", { duration: "1h" }], pay: pay() });
    expect(bypassOf(parallel({}, [manager("m"), paying], THEN_END)).path).toBe("start all p pause pay");
  });

  test("a loop round the container needs its gates again", () => {
    const lines = [...THEN_PAY, "pay.error -> all"];
    expectProved(parallel({}, [manager("m"), work("w")], lines));
    const once = lane("once", { route: ["router"], m: gate(), mark: set({ asked: true }) }, [
      "route -> onceOk if asked",
    ]);
    const fields = [AMOUNT, field("asked", "boolean", { internal: true, default: false })];
    expect(bypassOf(startingWith({ asked: false }, parallel({}, [once, work("w")], lines, {}, fields))).path).toMatch(
      /pay all .* pay$/,
    );
  });

  test("but a grant that is not spent outlasts a round", () => {
    const once = lane("once", { route: ["router"], m: gate(), mark: set({ asked: true }) }, [
      "route -> onceOk if asked",
      "m.rejected -> declined",
    ]);
    const flaky = lane("flaky", { w: look() }, ["w.error -> all"]);
    const fields = [AMOUNT, field("asked", "boolean", { internal: true, default: false })];
    expectProved(startingWith({ asked: false }, parallel({}, [once, flaky], THEN_PAY, {}, fields)));
  });
});

describe.each([
  ["before", (own, other) => [other, own]],
  ["after", (own, other) => [own, other]],
])("a lane listed %s the gate's", (_place, order) => {
  const pricing = lane("pricing", { price: look({ saveAs: "amount" }) });
  const advice = '"price" can change "amount" once "m" has shown it';

  test("must not write the arguments while the request is open or afterwards", () => {
    expect(bypassOf(parallel({}, order(manager("m"), pricing))).message).toContain(advice);
    const paying = lane("p", { m: gate(), pay: pay() });
    expect(bypassOf(parallel({}, order(paying, pricing), THEN_END)).message).toContain(advice);
  });

  test("must not write a field that has been tested", () => {
    const paying = lane("p", { route: ["router"], w: look(), pay: pay() }, ["route -> pNo if amount > 100"]);
    const { message } = bypassOf(parallel({}, order(paying, pricing), THEN_END));
    expect(message).toContain('"price" can change "amount" once "route" has tested it');
  });

  test("must not write even for a moment while the lanes are starting", () => {
    const flicker = lane("flicker", { raise: set({ amount: 500 }), lower: set({ amount: 5 }) });
    const lines = ["start -> declined if amount > 100", ...THEN_END];
    const graph = parallel({}, order(lane("p", { pay: pay() }), flicker), lines);
    expect(bypassOf(graph).path).toBe("start all flicker raise p pay");
  });

  test("must not edit what the gate has approved", () => {
    const editing = manager("fin", { role: "finance", editable: ["amount"] });
    expect(bypassOf(parallel({}, order(manager("m"), editing)), BOTH).message).toContain('"fin" can change "amount"');
  });

  test("may write other fields", () => {
    const noting = lane("noting", { note: set({ note: "x" }) });
    expectProved(parallel({}, order(manager("m"), noting), THEN_PAY, {}, [AMOUNT, field("note", "string")]));
  });

  test("can take the grant away by a rejection, but only while the run waits", () => {
    const direct = lane("p", { m: gate(), pay: pay() });
    const delayed = lane("p", { m: gate(), w: look(), pay: pay() });
    expectProved(parallel({ join: "any" }, order(direct, finance), THEN_END));
    expect(bypassOf(parallel({ join: "any" }, order(delayed, finance), THEN_END)).path).toBe(
      "start all finLane fin finLaneNo p m w pay",
    );
  });

  test("can take it away by a rejection that the join survives", () => {
    const advisory = lane("advice", { fin: gate({ role: "finance" }) }, ["fin.rejected -> adviceOk"]);
    expect(bypassOf(parallel({}, order(manager("m"), advisory))).path).toContain("fin adviceOk");
  });
});
