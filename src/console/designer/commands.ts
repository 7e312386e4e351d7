import type { CatalogKind } from "../../../schemas/catalog.ts";
import type { Graph, GraphNode } from "../../../schemas/graph.ts";
import type { Point } from "../diagram/geometry.ts";
import type { Editor } from "./editor.ts";
import type { Board } from "./model/board.ts";
import { fragmentOf, paste } from "./model/clipboard.ts";
import { connect, listEdges, removeEdges } from "./model/edit-edges.ts";
import { freeName } from "./model/edit-nodes.ts";
import { type Frame, frameAt } from "./model/frames.ts";
import { kindOf } from "./model/shapes.ts";

/** What the palette offers: a kind, perhaps with some config. */
export type Stencil = Pick<GraphNode, "type" | "config">;

const ROW_GAP = 64;
const FIRST_LANES = 2;

/** Adds a node where it was dropped. Without a point it goes into the selected container, or below the selected node. */
export function addNode(editor: Editor, stencil: Stencil, at?: Point): void {
  const { board, selection } = editor;
  const node = named(board, stencil);
  const selected = board.frames.get(selection.nodes.at(-1) ?? "");
  // Only a lane can be put among lanes.
  const fitsInside =
    selected?.isContainer && (selected.shape.kind?.holds !== "lanes" || node.type === groupKind(board)?.type);
  const [parent, point] = at
    ? [frameAt(board.frames, at, ({ isContainer }) => isContainer)?.node.id, at]
    : selected && !fitsInside
      ? [selected.within.at(-1), below(selected)]
      : [selected?.node.id, freePoint(board, selected?.node.id)];
  let next = board.put(node, parent, point);
  const lane = groupKind(board);
  for (let count = 0; lane && kindOf(board.kinds, node)?.holds === "lanes" && count < FIRST_LANES; count++) {
    next = next.put(named(next, { type: lane.type }, "lane"), node.id, freePoint(next, node.id));
  }
  editor.edit(next, { select: { nodes: [node.id] } });
}

export function moveInto(editor: Editor, node: GraphNode, parent: string | undefined): void {
  editor.edit(editor.board.put(node, parent, freePoint(editor.board, parent)));
}

/** Gives the new edge's id. */
export function addEdge(editor: Editor, source: string, outcome: string, target: string): string {
  const graph = connect(editor.board.graph, source, outcome, target);
  editor.edit(graph);
  return listEdges(graph).at(-1)?.id ?? "";
}

export function removeSelection(editor: Editor): void {
  const { board, selection } = editor;
  const graph = removeEdges(board.graph, selection.edges);
  editor.edit(selection.nodes.length > 0 ? board.remove(selection.nodes, graph) : graph, { select: {} });
}

export function groupSelection(editor: Editor): void {
  const { board, selection } = editor;
  const kind = groupKind(board);
  if (!kind || selection.nodes.length === 0) return;
  const group = named(board, { type: kind.type });
  editor.edit(board.wrap(selection.nodes, group), { select: { nodes: [group.id] } });
}

export function pasteFragment(editor: Editor, fragment: Graph): void {
  const { board, ids } = paste(editor.board, fragment);
  editor.edit(board, { select: { nodes: ids } });
}

export function duplicateSelection(editor: Editor): void {
  if (editor.selection.nodes.length > 0) pasteFragment(editor, fragmentOf(editor.board, editor.selection.nodes));
}

export function groupKind({ kinds }: Board): CatalogKind | undefined {
  return kinds.find(({ holds }) => holds === "sequence");
}

function named({ frames }: Board, stencil: Stencil, wanted = stencil.type): GraphNode {
  return { id: freeName(wanted, new Set(frames.keys())), ...stencil };
}

/** Beside a container's lanes, or below whatever else it holds. */
function freePoint({ frames }: Board, parent: string | undefined): Point {
  const around = parent === undefined ? undefined : frames.get(parent);
  const [lowest] = [...frames.values()]
    .filter(({ within }) => within.at(-1) === parent)
    .sort((a, b) => b.y + b.height - (a.y + a.height));
  if (around?.shape.kind?.holds === "lanes") return around;
  return lowest ? below(lowest) : { x: around ? around.x + around.width / 2 : 0, y: around?.y ?? 0 };
}

function below({ x, y, width, height }: Frame): Point {
  return { x: x + width / 2, y: y + height + ROW_GAP };
}
