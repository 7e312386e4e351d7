import { conditionText, nodeName } from "../../diagram/captions.ts";
import type { FlowEdge, FlowNode, Marks } from "../../diagram/elements.ts";
import type { Point } from "../../diagram/geometry.ts";
import type { Selection } from "../editor.ts";
import type { Board } from "../model/board.ts";
import { listEdges } from "../model/edit-edges.ts";
import { type Frames, framesOf } from "../model/frames.ts";
import type { Shape } from "../model/shapes.ts";
import { wayOf } from "../model/ways.ts";
import { orderedOutlets, shareOf } from "./outlets.ts";

export type EditableData = FlowNode["data"] & Pick<Shape, "outlets" | "showsNames">;

type Outlets = ReadonlyMap<string, Shape["outlets"]>;

export interface Scene {
  nodes: FlowNode[];
  edges: FlowEdge[];
}

/** Turns boards into React Flow's elements. One that has not changed stays the same object, and is not drawn again. */
export class Stage {
  #known = new Map<string, FlowNode | FlowEdge>();

  sceneOf(board: Board, selection: Selection, marks: Marks, dragged?: ReadonlyMap<string, Point>): Scene {
    const frames = dragged ? framesOf(board.graph, board.arrangement, board.shapes, dragged) : board.frames;
    const known = new Map<string, FlowNode | FlowEdge>();
    const reuse = <Element extends FlowNode | FlowEdge>(element: Element): Element => {
      const key = JSON.stringify(element);
      known.set(key, this.#known.get(key) ?? element);
      return known.get(key) as Element;
    };
    const outlets = orderedOutlets(board);
    const nodes = nodesOf(frames, outlets, new Set(selection.nodes), marks).map(reuse);
    const edges = edgesOf(board, frames, outlets, new Set(selection.edges), marks).map(reuse);
    this.#known = known;
    return { nodes, edges };
  }
}

function nodesOf(frames: Frames, outlets: Outlets, selected: Set<string>, marks: Marks): FlowNode[] {
  return [...frames].map(([id, { node, shape, place, width, height, within, isContainer }]) => {
    const mark = marks.nodes.get(id);
    const data: EditableData = { node, mark, outlets: outlets.get(id) ?? [], showsNames: shape.showsNames };
    return {
      id,
      type: isContainer ? "container" : "step",
      position: place,
      width,
      height,
      measured: { width, height },
      parentId: within.at(-1),
      selected: selected.has(id),
      ariaLabel: [nodeName(node), mark?.note].filter(Boolean).join(": "),
      data,
    };
  });
}

function edgesOf(
  { graph, arrangement }: Board,
  frames: Frames,
  outlets: Outlets,
  selected: Set<string>,
  marks: Marks,
): FlowEdge[] {
  const listed = [...new Map(listEdges(graph).map(({ id, edge }) => [id, edge]))].flatMap(([id, edge]) => {
    const [source, target] = [frames.get(edge.source), frames.get(edge.target)];
    const outlet = source?.shape.outlets.find(({ name }) => name === (edge.on ?? source.shape.success));
    return source && target && outlet ? [{ id, edge, source, target, outlet }] : [];
  });
  const conditional = new Map<unknown, string[]>();
  for (const { id, edge, outlet } of listed) {
    if (edge.condition !== undefined && !conditional.get(outlet)?.push(id)) conditional.set(outlet, [id]);
  }
  return listed.map(({ id, edge: { label, condition }, source, target, outlet }) => {
    const ordered = conditional.get(outlet) ?? [];
    const words =
      label || (condition === undefined ? (ordered.length > 0 ? "otherwise" : "") : conditionText(condition));
    const caption = ordered.length > 1 && ordered.includes(id) ? `${ordered.indexOf(id) + 1}. ${words}` : words;
    const mark = marks.edges.get(id);
    const ends = `${nodeName(source.node)} to ${nodeName(target.node)}`;
    return {
      id,
      type: "routed",
      source: source.node.id,
      target: target.node.id,
      selected: selected.has(id),
      ariaLabel: [ends, outlet.name !== "done" && outlet.name, caption, mark?.note].filter(Boolean).join(": "),
      data: {
        caption,
        mark,
        route: wayOf(
          source,
          shareOf(outlet, outlets.get(source.node.id) ?? []),
          target,
          frames,
          caption,
          arrangement.edges.get(id),
        ),
      },
    };
  });
}
