import { expect, test } from "vitest";
import { childrenFirst } from "../../src/graph/children.ts";
import { validateGraph } from "../../src/index.ts";
import { chain, node } from "../support/graphs.ts";

const runs = (id, ...children) => chain(id, [], ...children.map((graph) => node(graph, "subgraph", { graph })));
const messages = (graph, children, limits = {}) =>
  validateGraph(graph, { children, limits }).diagnostics.map(({ code, message }) => `${code} ${message}`);

test("graphs that run each other are refused, and so is one that runs those", () => {
  const files = [runs("a", "b"), runs("b", "c"), runs("c", "a")];
  for (const file of files) expect(messages(file, files)).toEqual([expect.stringMatching(/^invalid_child.*in turn/)]);
  expect(messages(runs("top", "a"), files)).toEqual([expect.stringMatching(/^invalid_child.*not valid itself/)]);
});

test("a graph may run itself, and two may share a child", () => {
  const files = [runs("a", "a", "b", "c"), runs("b", "c"), runs("c", "c")];
  for (const file of files) expect(messages(file, files)).toEqual([]);
});

test("a grandchild counts as it would at publish", () => {
  const [a, b] = [runs("a", "b"), runs("b", "c")];
  expect(messages(a, [b, { id: "c" }])).toEqual([expect.stringMatching(/^invalid_child/)]);
  expect(messages(a, [b, runs("c")], { maxNesting: 1 })).toEqual([expect.stringMatching(/maxNesting/)]);
  expect(messages(a, [b, runs("c")], { maxNesting: 2 })).toEqual([]);
});

test("files with one id keep their order", () => {
  const order = (...files) => childrenFirst(files, (file) => file).map((file) => files.indexOf(file));
  expect(order(runs("a", "a"), runs("a"))).toEqual([0, 1]);
  expect(order(runs("a", "b"), runs("b", "a"), runs("a"))).toEqual([1, 0, 2]);
  expect(order(runs("top", "a"), runs("a", "a"), runs("a", "b"), runs("b"))).toEqual([1, 3, 2, 0]);
});
