import { describe, expect, test } from "vitest";
import { field } from "../../support/graphs.ts";
import { bypassOf, expectProved } from "../support/expect-proof.ts";
import { AMOUNT, check, gate, LARGE, look, pay, set, sketch, startingWith } from "../support/sketch.ts";

const GATED = "start -> review -> pay -> done";
const FIELDS = [AMOUNT, field("note", "string", { default: "" })];
const refusedAlong = (path, advice) => ({ path, message: expect.stringContaining(advice) });

describe("a grant", () => {
  test("comes only from a gate that covers the call", () => {
    const graph = sketch([GATED], { review: gate({ covers: undefined }) });
    expect(bypassOf(graph)).toMatchObject(refusedAlong("start review pay", 'Add "pay" to the covers of "review"'));
  });

  test("is for one node, not for its tool", () => {
    const graph = (covers) =>
      sketch(["start -> review -> pay -> again -> done"], { review: gate({ covers }), again: pay() });
    expect(bypassOf(graph(["pay"])).nodeId).toBe("again");
    expectProved(graph(["pay", "again"]));
  });

  test.each(["rejected", "responded", "expired"])("is not given when the request is %s", (outcome) => {
    const lines = [GATED, `review.${outcome} -> pay`, ...(outcome === "expired" ? [] : ["review.expired -> done"])];
    const graph = sketch(lines, { review: gate({ expiresIn: "1h" }) });
    expect(bypassOf(graph)).toMatchObject(refusedAlong("start review pay", 'Only an approval at "review"'));
  });

  test.each([
    ["a loop", "pay -> pay if note == ''"],
    ["an error edge", "pay.error -> pay"],
  ])("is spent by one call, and cannot be used again through %s", (_name, loop) => {
    const refused = bypassOf(sketch([GATED, loop], {}, FIELDS));
    expect(refused).toMatchObject(refusedAlong("start review pay pay", 'Lead the loop back through "review"'));
    expectProved(sketch([GATED, loop.replace("-> pay", "-> review")], {}, FIELDS));
  });

  test("outlasts waits, errors and writes that its arguments do not read", () => {
    const nodes = { note: set({ note: "x" }), fetch: look(), pause: ["wait", { signal: "go", timeout: "1h" }] };
    const lines = [
      "start -> review -> note -> fetch -> pause -> pay -> done",
      "fetch.error -> pay",
      "pause.timeout -> note",
    ];
    expectProved(sketch(lines, nodes, FIELDS));
  });

  test.each([
    ["a set", set({ amount: "{{ amount }}" })],
    ["a tool's result", look({ saveAs: "amount" })],
    [
      "a model's output",
      ["llm", { prompt: "?", outputSchema: { type: "object", properties: { amount: { type: "number" } } } }],
    ],
    ["a signal's payload", ["wait", { signal: "price", saveAs: "amount" }]],
    ["an edit at a gate that does not cover it", gate({ covers: [], editable: ["amount"] })],
  ])("is gone once %s writes its arguments", (_name, write) => {
    const refused = bypassOf(sketch(["start -> review -> write -> pay -> done"], { write }));
    expect(refused.path).toBe("start review write pay");
    expect(refused.message).toContain('"write" can change "amount" once "review" has shown it');
    expectProved(sketch(["start -> write -> review -> pay -> done"], { write }));
  });

  test("is not touched by a node that fails before it writes", () => {
    const lines = ["start -> review -> price -> review", "price.error -> pay -> done"];
    expectProved(sketch(lines, { price: look({ saveAs: "amount" }) }));
  });

  test("is gone once another gate that covers the call refuses", () => {
    const graph = (covers) =>
      sketch(["start -> review -> second -> pay -> done", "second.rejected -> pay"], { second: gate({ covers }) });
    expect(bypassOf(graph(["pay"])).path).toBe("start review second pay");
    expectProved(graph([]));
  });

  test("is not given by a way out of a group", () => {
    const graph = (onTimeout, onError) =>
      sketch(
        ["start -> box -> pay -> done", "review -> inner", `box.timeout -> ${onTimeout}`, `box.error -> ${onError}`],
        {
          box: ["group", { timeout: "1h" }],
          "box/review": gate(),
          "box/inner": ["end"],
        },
      );
    expectProved(graph("done", "done"));
    expect(bypassOf(graph("pay", "done")).path).toBe("start box review pay");
    expect(bypassOf(graph("done", "pay")).path).toBe("start box review pay");
  });
});

describe("a gate meets a rule", () => {
  const two = { roles: ["manager", "director"], quorum: 2 };
  const named = { roles: ["manager"], users: ["ann", "bob"] };

  test.each([
    [two, { role: "Manager", quorum: 2 }, true],
    [two, { role: "manager", roles: ["director"], quorum: 3 }, true],
    [two, { role: "manager", users: ["ann", "bob"], quorum: 2 }, true],
    [two, { role: "manager" }, false],
    [two, { role: "manager", roles: ["intern"], quorum: 2 }, false],
    [two, { role: undefined, users: ["ann", "bob"], quorum: 2 }, false],
    [named, { users: ["ann"] }, true],
    [named, { users: ["ann", "eve"] }, false],
    [named, {}, false],
    [named, { users: ["{{ run.requester }}"] }, false],
    [two, { quorum: 2, escalate: { after: "1h", role: "director" } }, true],
    [two, { quorum: 2, escalate: { after: "1h", role: "intern" } }, false],
    [two, { role: undefined, stages: [{ role: "legal" }, { role: "manager", quorum: 2 }] }, true],
    [two, { role: undefined, stages: [{ role: "legal" }, { role: "manager", quorum: 2, when: "amount > 1" }] }, false],
  ])("%j by asking for %j: %s", (approval, config, meets) => {
    const graph = sketch([GATED], { review: gate(config) });
    if (meets) expectProved(graph, { approval });
    else expect(bypassOf(graph, { approval }).message).toContain('"review" asks for other or fewer people');
  });

  test("only with its whole quorum", () => {
    const graph = sketch(["start -> review -> second -> pay -> done"], { second: gate() });
    expect(bypassOf(graph, { approval: two }).path).toBe("start review second pay");
  });
});

describe("a list of rules", () => {
  const tiers = { approval: [LARGE, { roles: ["finance"], when: "amount > 10000" }] };
  const tiered = ({ above = 10_000, manager = {}, finance = {} }) =>
    sketch(
      [
        "start -> review if amount > 100",
        "start -> pay",
        `review -> finance if amount > ${above}`,
        "review -> pay",
        "finance -> pay -> done",
      ],
      { review: gate(manager), finance: gate({ role: "finance", ...finance }) },
    );

  test("needs every rule that applies", () => {
    expectProved(tiered({}), tiers);
    expect(bypassOf(tiered({ above: 20_000 }), tiers)).toMatchObject({
      ...refusedAlong("start review pay", "role finance when amount > 10000"),
      example: { amount: 10_001 },
    });
  });

  test("allows an edit at the first gate, but not one that outdates it", () => {
    expectProved(tiered({ manager: { editable: ["amount"] } }), tiers);
    const refused = bypassOf(tiered({ finance: { editable: ["amount"] } }), tiers);
    expect(refused).toMatchObject(refusedAlong("start review finance pay", '"finance" can change "amount"'));
  });

  test("needs different people for each rule", () => {
    const twice = { approval: [{ roles: ["manager"] }, LARGE] };
    expect(bypassOf(sketch([GATED]), twice).message).toContain("Each rule needs people of its own");
    expectProved(sketch([GATED], { review: gate({ quorum: 2 }) }), twice);
    expectProved(sketch(["start -> review -> second -> pay -> done"], { second: gate() }), twice);
  });

  test("does not count one gate twice for passing it twice", () => {
    const lines = ["start -> review", "review -> pay if seen", "review -> mark -> review", "pay -> done"];
    const graph = sketch(lines, { mark: set({ seen: true }) }, [
      AMOUNT,
      field("seen", "boolean", { internal: true, default: false }),
    ]);
    expect(bypassOf(startingWith({ seen: false }, graph), { approval: [LARGE, LARGE] }).path).toBe(
      "start review mark review pay",
    );
  });
});

describe("a refusal", () => {
  test("gives the shortest path that a run can take", () => {
    const lines = [
      "start -> a -> b -> c -> pay -> done",
      "start -> pay if amount < 5",
      "start -> d if amount > 500",
      "d -> pay",
    ];
    const graph = sketch(lines, { a: look(), b: look(), c: look(), d: look() });
    expect(bypassOf(graph)).toMatchObject({ path: "start d pay", example: { amount: 501 } });
  });

  test("shortens a long path in its message only", () => {
    const steps = Array.from({ length: 30 }, (_, index) => `s${index}`);
    const graph = sketch(
      [["start", ...steps, "pay", "done"].join(" -> ")],
      Object.fromEntries(steps.map((id) => [id, look()])),
    );
    const { path, message } = bypassOf(graph);
    expect(path).toBe(["start", ...steps, "pay"].join(" "));
    expect(message).toContain("start -> ... -> s21");
  });

  test("is made for every call that needs one", () => {
    const { diagnostics } = check(sketch(["start -> pay -> again -> done"], { again: pay() }));
    expect(diagnostics.map(({ code, nodeId }) => `${code} ${nodeId}`)).toEqual([
      "approval_required again",
      "approval_required pay",
    ]);
  });

  test("is also the answer when the proof runs out of work", () => {
    // Each pair is tested together, but the last condition puts its two halves far apart in the diagram.
    const pairs = Array.from({ length: 40 }, (_, index) => [`a${index}`, `b${index}`]);
    const names = [...pairs.map(([a]) => a), ...pairs.map(([, b]) => b)];
    const anyPair = pairs.map((pair) => pair.join(" && ")).join(" || ");
    const lines = [
      `start -> review if ${anyPair}`,
      "start -> route",
      "review -> route",
      `route -> pay if ${anyPair}`,
      `pay -> declined if ${names.join(" && ")}`,
      "route -> done",
      "pay -> done",
    ];
    const graph = sketch(lines, { route: ["router"] }, [AMOUNT, ...names.map((name) => field(name, "boolean"))]);
    expect(check(graph)).toMatchObject({ ok: false, diagnostics: [{ code: "proof_too_complex", nodeId: "pay" }] });
  });
});
