import "@xyflow/react/dist/base.css";
import "./diagram.css";
import {
  Background,
  type FitViewOptions,
  Panel,
  ReactFlow,
  type ReactFlowProps,
  useReactFlow,
  useViewportStore,
} from "@xyflow/react";
import { Maximize, Minus, Plus } from "lucide-react";
import { type ReactNode, type RefObject, useCallback, useEffect, useEffectEvent, useRef } from "react";
import { IconButton } from "../ui/button.tsx";
import { RoutedEdge } from "./edge.tsx";
import type { FlowEdge, FlowNode } from "./elements.ts";
import { DiagramNode } from "./nodes.tsx";

const NODE_TYPES = { step: DiagramNode, container: DiagramNode };
const EDGE_TYPES = { routed: RoutedEdge };
export const FIT = { padding: "20px", maxZoom: 1 } as const;

interface CanvasProps extends ReactFlowProps<FlowNode, FlowEdge> {
  /** It is not fitted again when its size changes. */
  staysPut?: boolean;
}

/** React Flow with the console's nodes, edges and zoom buttons. It fills its parent, and any prop can be overridden. */
export function Canvas({ children, staysPut = false, ...props }: CanvasProps): ReactNode {
  const isPlacedByUser = useRef(staysPut);
  const notePlaced = (): void => {
    isPlacedByUser.current = true;
  };
  // A new function would update React Flow's store, and so have every node and edge looked at again.
  const onMove = useCallback((event: unknown) => {
    if (event) isPlacedByUser.current = true;
  }, []);
  return (
    <ReactFlow
      onMove={onMove}
      className="diagram"
      nodeTypes={NODE_TYPES}
      edgeTypes={EDGE_TYPES}
      minZoom={0.1}
      maxZoom={1.75}
      fitView
      fitViewOptions={FIT}
      {...props}
    >
      <Background gap={20} />
      <Zoom onZoom={notePlaced} />
      <KeepFitted options={props.fitViewOptions ?? FIT} isPlacedByUser={isPlacedByUser} />
      {children}
    </ReactFlow>
  );
}

/** Fits the graph again when the canvas changes size, until the user has chosen a view of their own. */
function KeepFitted({
  options,
  isPlacedByUser,
}: {
  options: FitViewOptions;
  isPlacedByUser: RefObject<boolean>;
}): null {
  const flow = useReactFlow();
  const size = useViewportStore(({ width, height }) => `${width} ${height}`);
  const refit = useEffectEvent(() => isPlacedByUser.current || flow.fitView(options));
  // biome-ignore lint/correctness/useExhaustiveDependencies: it is the change of size that calls for it
  useEffect(() => void refit(), [size]);
  return null;
}

function Zoom({ onZoom }: { onZoom(): void }): ReactNode {
  const flow = useReactFlow();
  return (
    <Panel position="top-right" className="card diagram-zoom" onClick={onZoom}>
      <IconButton icon={Minus} label="Zoom out" onClick={() => flow.zoomOut()} />
      <IconButton icon={Plus} label="Zoom in" onClick={() => flow.zoomIn()} />
      <IconButton icon={Maximize} label="Show the whole graph" onClick={() => flow.fitView(FIT)} />
    </Panel>
  );
}
