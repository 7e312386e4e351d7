import "@xyflow/react/dist/base.css";
import "./diagram.css";
import { Background, Panel, ReactFlow, type ReactFlowProps, useReactFlow } from "@xyflow/react";
import { Maximize, Minus, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { IconButton } from "../ui/button.tsx";
import { RoutedEdge } from "./edge.tsx";
import type { FlowEdge, FlowNode } from "./elements.ts";
import { DiagramNode } from "./nodes.tsx";

const NODE_TYPES = { step: DiagramNode, container: DiagramNode };
const EDGE_TYPES = { routed: RoutedEdge };
export const FIT = { padding: 0.08, maxZoom: 1 };

/** React Flow with the console's nodes, edges and zoom buttons. It fills its parent, and any prop can be overridden. */
export function Canvas({ children, ...props }: ReactFlowProps<FlowNode, FlowEdge>): ReactNode {
  return (
    <ReactFlow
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
      <Zoom />
      {children}
    </ReactFlow>
  );
}

function Zoom(): ReactNode {
  const flow = useReactFlow();
  return (
    <Panel position="bottom-left" className="card diagram-zoom">
      <IconButton icon={Minus} label="Zoom out" onClick={() => flow.zoomOut()} />
      <IconButton icon={Plus} label="Zoom in" onClick={() => flow.zoomIn()} />
      <IconButton icon={Maximize} label="Show the whole graph" onClick={() => flow.fitView(FIT)} />
    </Panel>
  );
}
