import { isObject, type JsonSchema } from "../../schemas/json.ts";
import type { ChildInterface, GraphReference } from "../nodes/kind.ts";
import { KINDS_BY_TYPE } from "../nodes/registry.ts";
import type { Plan } from "./plan/types.ts";

/** The graphs that a graph's nodes run, so that they can be fetched before it is checked. Any value may be given. */
export function referencesOf(graph: unknown): GraphReference[] {
  const nodes = isObject(graph) && Array.isArray(graph.nodes) ? graph.nodes : [];
  return nodes.filter(isObject).flatMap(({ type, config }) => {
    const kind = KINDS_BY_TYPE.get(String(typeof type === "string" && type));
    // The rest of the config may have faults, which are reported elsewhere.
    const reference = isObject(config) ? kind?.reference?.(config) : undefined;
    const { graph, version } = reference ?? {};
    return typeof graph === "string" && (version === undefined || Number.isSafeInteger(version))
      ? [{ graph, version }]
      : [];
  });
}

/** What a parent needs to know of a graph. `depth` counts the levels of graphs below it. */
export function interfaceOf({ state, top }: Plan, depth: number): ChildInterface {
  const settable = [...state.fields.values()].filter(({ internal }) => !internal);
  const isNeeded = (field: (typeof settable)[number]): boolean => field.required && field.default === null;
  const input: JsonSchema = {
    type: "object",
    properties: Object.fromEntries(
      settable.map((field) => [
        field.name,
        isNeeded(field) ? field.schema : { anyOf: [field.schema, { type: "null" }] },
      ]),
    ),
    required: settable.filter(isNeeded).map(({ name }) => name),
    additionalProperties: state.open,
  };
  return { input, outputs: top.flatMap(({ outputType }) => (outputType ? [outputType] : [])), depth };
}

/** Orders graphs so that each comes after those among them that it runs. */
export function childrenFirst<T>(items: T[], graphOf: (item: T) => unknown): T[] {
  const idOf = (item: T): unknown => (graphOf(item) as { id?: unknown } | null)?.id;
  const [ordered, seen] = [[] as T[], new Set<T>()];
  const place = (item: T): void => {
    if (seen.has(item)) return;
    seen.add(item);
    const wanted = new Set<unknown>(referencesOf(graphOf(item)).map(({ graph }) => graph));
    items.filter((other) => wanted.has(idOf(other))).forEach(place);
    ordered.push(item);
  };
  items.forEach(place);
  return ordered;
}
