import { isObject } from "../../schemas/json.ts";
import type { ChildInterface } from "../nodes/kind.ts";
import { interfaceOf, referencesOf } from "./children.ts";
import type { PlanOptions } from "./plan/types.ts";
import { checkGraph } from "./validate.ts";

type FindChild = NonNullable<PlanOptions["childGraph"]>;

/** Finds a graph's children among files, and judges them as publishing them all to an empty database would. */
export function childrenAtHand(graph: unknown, files: unknown[], options: PlanOptions): FindChild {
  // Of two with one id, the last would be the current version.
  const byId = new Map(files.map((file) => [idOf(file), file]));
  const judged = new Map<string, ChildInterface | "invalid">();

  /** A file does not say which version it is, so it never stands for a child that is named with one. */
  const childIds = (parent: unknown): string[] =>
    referencesOf(parent).flatMap(({ graph: id, version }) => (version === undefined && id !== idOf(parent) ? id : []));

  const leadsTo = (from: string, to: unknown): boolean => {
    const reached = new Set<unknown>([from]);
    for (const id of reached) for (const next of childIds(byId.get(id))) reached.add(next);
    return reached.has(to);
  };

  const judge = (id: string): ChildInterface | "invalid" => {
    const child = byId.get(id);
    const { plan } = checkGraph(child, { ...options, childGraph: finderFor(child) });
    const below = childIds(child).map((other) => judged.get(other));
    const depth = Math.max(0, ...below.map((found) => (typeof found === "object" ? found.depth + 1 : 0)));
    return plan ? interfaceOf(plan, depth) : "invalid";
  };

  const finderFor =
    (parent: unknown): FindChild =>
    ({ graph: id, version }) => {
      if (version !== undefined || !byId.has(id)) return "unavailable";
      if (leadsTo(id, idOf(parent))) return "circular";
      if (!judged.has(id)) judged.set(id, judge(id));
      return judged.get(id);
    };

  return finderFor(graph);
}

function idOf(graph: unknown): unknown {
  return isObject(graph) ? graph.id : undefined;
}
