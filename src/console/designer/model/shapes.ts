import type { CatalogKind, OutcomeInfo } from "../../../../schemas/catalog.ts";
import type { Analysis } from "../../../../schemas/design.ts";
import type { Graph, GraphNode } from "../../../../schemas/graph.ts";
import type { Size } from "../../diagram/geometry.ts";
import { sizeOf } from "../../diagram/layout.ts";

/** An outcome as a place where edges begin. */
export interface Outlet extends OutcomeInfo {
  width: number;
  isConnected: boolean;
}

/** What the canvas needs to know of a node beyond the graph's own words. */
export interface Shape {
  kind: CatalogKind | undefined;
  /** The outcome that an edge without `on` means. */
  success: string;
  outlets: Outlet[];
  /** Whether the outlets are named on the node. A lone `done` needs no name. */
  showsNames: boolean;
  size: Size;
}

export type Shapes = ReadonlyMap<string, Shape>;

const NAMES_HEIGHT = 24;
const EMPTY_CONTAINER: Size = { width: 260, height: 150 };

export function kindOf(kinds: CatalogKind[], { type }: Pick<GraphNode, "type">): CatalogKind | undefined {
  return kinds.find((kind) => kind.type === type || kind.aliases.includes(type));
}

/** The analysis may lag behind the graph. A node that it does not know yet has the outcomes of its kind. */
export function shapesOf(graph: Graph, kinds: CatalogKind[], analysed: Analysis["nodes"]): Shapes {
  const planned = new Map(analysed.map(({ id, outcomes }) => [id, outcomes]));
  const kindsById = new Map(graph.nodes.map((node) => [node.id, kindOf(kinds, node)]));
  const used = new Map(graph.nodes.map(({ id }) => [id, [] as (string | undefined)[]]));
  for (const { source, on } of graph.edges ?? []) used.get(source)?.push(on);

  const shapeOf = (node: GraphNode): Shape => {
    const kind = kindsById.get(node.id);
    const declared = planned.get(node.id) ?? kind?.outcomes ?? [];
    const success = declared[0]?.name ?? "done";
    const connected = new Set(used.get(node.id)?.map((on) => on ?? success));
    // A lane that is done waits for the join, so no edge begins there.
    const isLane = node.parent !== undefined && kindsById.get(node.parent)?.holds === "lanes";
    const offered = declared.slice(isLane ? 1 : 0);
    const strays = [...connected].filter((name) => !offered.some((outcome) => outcome.name === name));
    const outcomes = [...offered, ...strays.map((name) => ({ name, optional: true }))];
    const showsNames = outcomes.some(({ name }) => name !== "done");
    const namesWidth = outcomes.reduce((sum, { name }) => sum + widthOf(name), 0);
    const outlets = outcomes.map((outcome) => ({
      ...outcome,
      width: widthOf(outcome.name),
      isConnected: connected.has(outcome.name),
    }));
    const { width, height } = kind?.holds ? EMPTY_CONTAINER : sizeOf(node);
    const size = showsNames ? { width: Math.max(width, namesWidth), height: height + NAMES_HEIGHT } : { width, height };
    return { kind, success, outlets, showsNames, size: { width: Math.ceil(size.width), height: size.height } };
  };
  return new Map(graph.nodes.map((node) => [node.id, shapeOf(node)]));
}

function widthOf(name: string): number {
  return Math.min(name.length, 30) * 6 + 14;
}
