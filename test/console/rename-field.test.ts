import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { renameField } from "../../src/console/designer/model/rename-field.ts";
import { renameInExpression, renameInTemplate } from "../../src/expressions/rename.ts";
import { describeKinds } from "../../src/graph/describe-kinds.ts";
import { checkGraph } from "../../src/graph/validate.ts";
import { chain, field, mapGraph, node } from "../support/graphs.ts";

const kinds = describeKinds();

it.each([
  ["total>1 && ( total ) < subtotal", "sum>1 && ( sum ) < subtotal"],
  ["order.total + total.total", "order.total + sum.total"],
  ['total == "total" // total', 'sum == "total" // total'],
  ["total.all(total, total > 1)", "sum.all(total, total > 1)"],
  ["lines.all(sum, sum < total)", "lines.all(sum, sum < total)"],
  ["total >", "total >"],
])("renames only the variable in %s", (source, renamed) => {
  expect(renameInExpression(source, "total", "sum")).toBe(renamed);
});

it("leaves the text around a template's expressions as it is", () => {
  expect(
    renameInTemplate('total {{total}} total {{ "{{ total }}" }} total {{  total }} {{ total', "total", "sum"),
  ).toBe('total {{sum}} total {{ "{{ total }}" }} total {{  sum }} {{ total');
});

it("leaves a tool's arguments and a map's item their own names", () => {
  const call = (name) => node("pay", "tool", { tool: "refund", args: { amount: `{{ ${name} }}`, saveAs: "amount" } });
  const graph = (name) => chain("g", [field(name, "number")], call(name));
  expect(renameField(graph("amount"), kinds, "amount", "sum")).toEqual(graph("sum"));
  const batch = mapGraph({ items: "item" });
  expect(renameField(batch, kinds, "item", "lines").nodes[1].config).toEqual({
    ...batch.nodes[1].config,
    items: "lines",
  });
});

it("leaves every example as sound as it was, whichever field is renamed", () => {
  const folder = new URL("../../machines/", import.meta.url);
  const codes = (graph) => checkGraph(graph, { limits: DEFAULT_LIMITS }).diagnostics.map(({ code }) => code);
  const broken = readdirSync(folder)
    .filter((name) => name.endsWith(".json"))
    .map((name) => JSON.parse(readFileSync(new URL(name, folder), "utf8")))
    .flatMap((graph) =>
      (graph.stateSchema ?? []).flatMap(({ name }) => {
        const renamed = renameField(graph, kinds, name, "renamed");
        return String(codes(renamed)) === String(codes(graph)) ? [] : [`${graph.id} ${name} ${codes(renamed)}`];
      }),
    );
  expect(broken).toEqual([]);
});
