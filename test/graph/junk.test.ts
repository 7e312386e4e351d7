import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { validationSchema } from "../../schemas/diagnostic.ts";
import { compileMachine } from "../../src/graph/compile/machine.ts";
import { checkGraph } from "../../src/graph/validate.ts";
import { validateGraph } from "../../src/index.ts";
import { NODE_KINDS } from "../../src/nodes/registry.ts";
import { PATIENT, randomFrom, seeds } from "./support/random.ts";
import { randomGraph } from "./support/random-graph.ts";
import { OPTIONS } from "./support/verdict.ts";

vi.setConfig(PATIENT);

const KEYS = [
  ...["id", "type", "parent", "config", "source", "target", "on", "condition", "default", "enum", "schema", "reducer"],
  ...["__proto__", "constructor", ...NODE_KINDS.flatMap(({ config }) => Object.keys(config.shape))],
];
const VALUES = [
  ...[
    null,
    true,
    0,
    -1,
    1.5,
    1e308,
    "",
    " ",
    "__proto__",
    "constructor",
    "error",
    "run",
    "{{",
    "{{ error }}",
    "{{ a.b }}",
  ],
  ...[[], [[]], [null], {}, { not: {} }, { $ref: "#" }, { type: "object", properties: { amount: true } }],
  ...NODE_KINDS.map(({ type }) => type),
];

const holders = (value) =>
  value && typeof value === "object" ? [value, ...Object.values(value).flatMap(holders)] : [];

/** Deletes, replaces, adds or copies one part, anywhere in the graph. */
function mutate(graph, { below, chance, pick }) {
  const holder = pick(holders(graph));
  const key = Array.isArray(holder)
    ? below(holder.length + 1)
    : chance(0.7)
      ? (pick(Object.keys(holder)) ?? "id")
      : pick(KEYS);
  const sameKey = holders(graph).filter((other) => Object.hasOwn(other, key));
  const value =
    chance(0.5) && sameKey.length > 0 ? pick(sameKey)[key] : chance(0.3) ? pick(graph.nodes ?? [])?.id : pick(VALUES);
  if (chance(0.2) || value === undefined) Array.isArray(holder) ? holder.splice(key, 1) : delete holder[key];
  else
    Object.defineProperty(holder, key, {
      value: structuredClone(value),
      enumerable: true,
      configurable: true,
      writable: true,
    });
}

function expectAnswer(answer, note = undefined) {
  const { ok, diagnostics } = validationSchema.parse(answer);
  expect(ok, note).toBe(diagnostics.every(({ severity }) => severity === "warning"));
  for (const { message } of diagnostics) expect(message, note).not.toMatch(/"undefined"|\[object /);
}

function checkAndCompile(graph, note) {
  try {
    const answer = checkGraph(graph, OPTIONS);
    if (answer.plan) compileMachine(answer.plan);
    return answer;
  } catch (cause) {
    throw new Error(note, { cause });
  }
}

test("any value gets an answer", () => {
  const junk = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withNullPrototype: true,
    withSparseArray: true,
  });
  const parts = fc.array(
    fc.oneof(junk, fc.dictionary(fc.constantFrom(...KEYS), fc.oneof(fc.constantFrom(...VALUES), fc.jsonValue()))),
  );
  const graphs = fc.oneof(junk, fc.record({ id: fc.constant("g"), stateSchema: parts, nodes: parts, edges: parts }));
  fc.assert(
    fc.property(graphs, (graph) => expectAnswer(validateGraph(graph))),
    { seed: 1, numRuns: seeds(300).length },
  );
});

test("a damaged graph gets an answer, and compiles if it is accepted", () => {
  const codes = new Set();
  for (const seed of seeds(250)) {
    const random = randomFrom(seed);
    const graph = randomGraph(seed, { nested: seed % 3 === 0, opaque: true });
    for (let count = random.below(4); count >= 0; count--) mutate(graph, random);
    const answer = checkAndCompile(graph, `SEED=${seed}`);
    expectAnswer(answer, `SEED=${seed}`);
    for (const { code } of answer.diagnostics) codes.add(code);
  }
  expect(codes.size).toBeGreaterThan(15);
});
