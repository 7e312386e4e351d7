import { expect, test } from "vitest";
import { chain, edge, node } from "../support/graphs.ts";
import { check, look, set, sketch } from "./support/sketch.ts";

const range = (length) => Array.from({ length }, (_, index) => index);
const line = (length) => chain("line", [], ...range(length - 2).map((index) => node(`n${index}`, ...look())));

function nested(depth) {
  const parent = (level) => (level > 0 ? `g${level - 1}` : undefined);
  const groups = range(depth).map((level) => node(`g${level}`, "group", {}, parent(level)));
  const ends = range(depth + 1).map((level) => node(`e${level}`, "end", {}, parent(level)));
  return {
    id: "nested",
    nodes: [...groups, ...ends],
    edges: range(depth).map((level) => edge(`g${level} -> e${level}`)),
  };
}

const deep = (levels) => (levels === 0 ? 1 : [deep(levels - 1)]);

test.each([
  ["maxNodes", line(2000), line(2001), {}],
  ["maxEdges", line(6), line(7), { maxEdges: 5 }],
  ["maxNesting", nested(16), nested(17), {}],
  ["maxSteps", { ...line(3), maxSteps: 100_000 }, { ...line(3), maxSteps: 100_001 }, {}],
  ["maxJsonDepth", { ...line(3), layout: deep(63) }, { ...line(3), layout: deep(64) }, {}],
])("a graph may reach %s, and one beyond is told the limit's name first", (name, at, beyond, limits) => {
  expect(check(at, { limits })).toEqual({ ok: true, diagnostics: [] });
  expect(check(beyond, { limits }).diagnostics[0]).toMatchObject({
    severity: "error",
    message: expect.stringContaining(`limit ${name}`),
  });
});

test("no more than 500 diagnostics are given", () => {
  const graph = sketch(["start -> done", ...range(700).map((index) => `start -> nowhere${index}`)]);
  expect(check(graph).diagnostics).toHaveLength(500);
});

test("a graph that contains itself is refused", () => {
  const graph = sketch(["start -> a -> done"], { a: set({}) });
  graph.nodes[0].config.values.amount = graph;
  expect(check(graph).diagnostics).toMatchObject([{ message: expect.stringContaining("maxJsonDepth") }]);
});

test("containers that contain each other are refused", () => {
  const graph = sketch(["start -> a -> b -> done"], { "b/a": ["group"], "a/b": ["group"] });
  expect(check(graph).diagnostics.map(({ code }) => code)).toContain("invalid_parent");
});
