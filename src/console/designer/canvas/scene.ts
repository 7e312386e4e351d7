import { conditionText, nodeName } from "../../diagram/captions.ts";
import type { FlowEdge, FlowNode, Marks } from "../../diagram/elements.ts";
import type { Point } from "../../diagram/geometry.ts";
import type { Board } from "../model/board.ts";
import { listEdges } from "../model/edit-edges.ts";
import { type Frames, framesOf } from "../model/frames.ts";
import { isSame } from "../model/is-same.ts";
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
  #scene: Scene = { nodes: [], edges: [] };

  sceneOf(board: Board, marks: Marks, dragged?: ReadonlyMap<string, Point>): Scene {
    const frames = dragged ? framesOf(board.graph, board.arrangement, board.shapes, dragged) : board.frames;
    const outlets = orderedOutlets(board);
    this.#scene = {
      nodes: reusing(this.#scene.nodes, nodesOf(frames, outlets, marks)),
      edges: reusing(this.#scene.edges, edgesOf(board, frames, outlets, marks)),
    };
    return this.#scene;
  }
}

/** Apart from the rest, so that selecting routes no edge. */
export function withSelected<Element extends FlowNode | FlowEdge>(elements: Element[], ids: string[]): Element[] {
  const selected = new Set(ids);
  return ids.length === 0
    ? elements
    : elements.map((each) => (selected.has(each.id) ? { ...each, selected: true } : each));
}

function reusing<Element extends FlowNode | FlowEdge>(before: Element[], elements: Element[]): Element[] {
  const known = new Map(before.map((element) => [element.id, element]));
  const next = elements.map((element) => {
    const old = known.get(element.id);
    return old && isSame(old, element) ? old : element;
  });
  return isSame(before, next) ? before : next;
}

function nodesOf(frames: Frames, outlets: Outlets, marks: Marks): FlowNode[] {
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
      selected: false,
      ariaLabel: [nodeName(node), mark?.note].filter(Boolean).join(": "),
      data,
    };
  });
}

function edgesOf({ graph, arrangement }: Board, frames: Frames, outlets: Outlets, marks: Marks): FlowEdge[] {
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
      selected: false,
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
