import { type KeyboardEvent, type ReactNode, useMemo } from "react";
import type { Graph } from "../../../schemas/graph.ts";
import { Canvas, FIT } from "./canvas.tsx";
import { flowEdges, flowNodes, type Marks } from "./elements.ts";
import { layOut } from "./layout.ts";

export interface DiagramProps {
  /** The layout is kept for as long as this is the same object. */
  graph: Graph;
  marks?: Marks;
  /** The nodes to show at first. All, unless given. */
  focus?: string[];
  selected?: string;
  onSelect?(nodeId: string | undefined): void;
}

const READING_HINTS = { "node.a11yDescription.default": "Press Enter to see what happened at this node." };

/** A graph to look at, laid out automatically. The wheel is left to the page. */
export default function Diagram({ graph, marks, focus, selected, onSelect }: DiagramProps): ReactNode {
  const layout = useMemo(() => layOut(graph), [graph]);
  const nodes = useMemo(() => flowNodes(graph, layout, marks, selected), [graph, layout, marks, selected]);
  const edges = useMemo(() => flowEdges(graph, layout, marks), [graph, layout, marks]);
  const toggle = (id: string): void => onSelect?.(id === selected ? undefined : id);
  const onKeyDown = (event: KeyboardEvent): void => {
    const id = (event.target as HTMLElement).dataset.id;
    if (id !== undefined && (event.key === "Enter" || event.key === " ")) toggle(id);
  };
  return (
    <Canvas
      aria-label={`Diagram of ${graph.id}`}
      nodes={nodes}
      edges={edges}
      fitViewOptions={{ ...FIT, nodes: focus?.map((id) => ({ id })) }}
      ariaLabelConfig={READING_HINTS}
      nodesDraggable={false}
      nodesConnectable={false}
      nodesFocusable={!!onSelect}
      edgesFocusable={false}
      elementsSelectable={false}
      deleteKeyCode={null}
      panActivationKeyCode={null}
      zoomOnScroll={false}
      preventScrolling={false}
      onKeyDown={onKeyDown}
      onNodeClick={(_, { id }) => toggle(id)}
      onPaneClick={() => onSelect?.(undefined)}
    />
  );
}
