import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { layOut } from "../../src/console/diagram/layout.ts";
import { edges, node } from "../support/graphs.ts";

const EXAMPLES = readdirSync("machines")
  .filter((name) => name.endsWith(".json"))
  .map((name) => [name, JSON.parse(readFileSync(`machines/${name}`, "utf8"))])
  .filter(([, graph]) => graph.nodes);

test.each(EXAMPLES)("in %s, no nodes overlap, each is inside its container, and each edge has a route", (_, graph) => {
  const { boxes, routes } = layOut(graph);
  expect([boxes.size, routes.size]).toEqual([graph.nodes.length, graph.edges?.length ?? 0]);
  for (const [id, a] of boxes) {
    const { width, height } = boxes.get(a.parent) ?? { width: Infinity, height: Infinity };
    expect(a.x > -0.01 && a.y > -0.01 && a.x + a.width <= width && a.y + a.height <= height, id).toBe(true);
    const overlaps = (b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
    expect(
      [...boxes.values()].filter((b) => b !== a && b.parent === a.parent && overlaps(b)),
      id,
    ).toEqual([]);
  }
});

test("the captions at the two ways out of a loop lie as their targets do", () => {
  const { boxes, routes } = layOut(new Map(EXAMPLES).get("sql-analyst.json"));
  expect(routes.get("note->correct").label.x < routes.get("note->gaveUp").label.x).toBe(
    boxes.get("correct").x < boxes.get("gaveUp").x,
  );
});

test("an unfinished graph is laid out too, whatever its ids", () => {
  const { boxes, routes } = layOut({
    id: "odd",
    nodes: [
      node("__proto__", "tool"),
      node("constructor", "new kind", {}, "gone"),
      node("a", "group", {}, "b"),
      node("b", "group", {}, "a"),
      node("box", "group"),
      node("in", "set", {}, "box"),
    ],
    edges: edges(
      "__proto__ -> constructor",
      "__proto__ -> constructor",
      "a -> a",
      "a -> nowhere",
      "in -> box",
      "in -> a",
      "a -> in",
      "in -> in",
    ),
  });
  expect([boxes.size, routes.size]).toEqual([6, 7]);
  const numbers = [...boxes.values(), ...[...routes.values()].flatMap(({ points }) => points)].flatMap(({ x, y }) => [
    x,
    y,
  ]);
  expect(numbers.every(Number.isFinite)).toBe(true);
  expect(layOut({ id: "empty", nodes: [] }).boxes.size).toBe(0);
});
