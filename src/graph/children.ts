import { isObject, type JsonSchema } from "../../schemas/json.ts";
import type { ChildInterface, GraphReference } from "../nodes/kind.ts";
import { KINDS_BY_TYPE } from "../nodes/registry.ts";
import type { Plan, PlannedNode } from "./plan/types.ts";

/** The graphs that a graph's nodes run, so that they can be fetched before it is checked. Any value may be given. */
export function referencesOf(graph: unknown): GraphReference[] {
  const nodes = isObject(graph) && Array.isArray(graph.nodes) ? graph.nodes : [];
  return nodes.filter(isObject).flatMap(({ type, config }) => {
    const kind = KINDS_BY_TYPE.get(String(typeof type === "string" && type));
    // The rest of the config may have faults, which are reported elsewhere.
    const references = (isObject(config) && kind?.references?.(config)) || [];
    return references
      .filter(
        ({ graph, version }) => typeof graph === "string" && (version === undefined || Number.isSafeInteger(version)),
      )
      .map(({ graph, version }) => ({ graph, version }));
  });
}

/** The graphs that a node runs, each with the name under which its version is pinned. */
export function graphsRunBy({ id, child, toolbox }: PlannedNode): (GraphReference & { pin: string })[] {
  const offered = [...(toolbox?.offers.byName.values() ?? [])].flatMap((offer) =>
    offer.kind === "graph" ? [{ graph: offer.graph, version: offer.version, pin: pinName(id, offer.name) }] : [],
  );
  return child ? [{ graph: child.graph, version: child.version, pin: id }] : offered;
}

/** No node id has a line break, so this is never the pin of a subgraph. */
export function pinName(nodeId: string, toolName: string): string {
  return `${nodeId}\n${toolName}`;
}

/** What a parent needs to know of a graph. `depth` counts the levels of graphs below it. */
export function interfaceOf({ graph, state, top }: Plan, depth: number): ChildInterface {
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
  return {
    description: graph.description,
    input,
    outputs: top.flatMap(({ outputType }) => (outputType ? [outputType] : [])),
    depth,
  };
}

/** Orders graphs so that each comes after those among them that it runs. Those with one id keep their order. */
export function childrenFirst<T>(items: T[], graphOf: (item: T) => unknown): T[] {
  const idOf = (item: T): unknown => (graphOf(item) as { id?: unknown } | null)?.id;
  const [ordered, waitingIds] = [new Set<T>(), new Set<unknown>()];
  const place = (item: T): void => {
    if (ordered.has(item) || waitingIds.has(idOf(item))) return;
    waitingIds.add(idOf(item));
    const wanted = new Set<unknown>(referencesOf(graphOf(item)).map(({ graph }) => graph));
    items.filter((other) => wanted.has(idOf(other))).forEach(place);
    waitingIds.delete(idOf(item));
    ordered.add(item);
  };
  items.forEach(place);
  return [...ordered];
}
