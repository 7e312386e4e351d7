import { Handle, type NodeProps, Position } from "@xyflow/react";
import type { ReactNode } from "react";
import { nodeName } from "./captions.ts";
import type { FlowNode } from "./elements.ts";
import { lookOf } from "./kinds.ts";

/** A node's looks without its handles, so that an editor can give it others. */
export function NodeFace({ data: { node, mark }, type }: Pick<NodeProps<FlowNode>, "data" | "type">): ReactNode {
  const { icon: Icon, summary, isTerminal } = lookOf(node);
  const shape = type === "container" ? "container" : isTerminal ? "terminal" : "step";
  return (
    <div
      className={`diagram-node ${shape}`}
      data-tone={mark?.tone ?? "neutral"}
      data-marked={mark && (mark.isStrong ? "strong" : "plain")}
      title={[nodeName(node), node.description, mark?.note].filter(Boolean).join("\n")}
    >
      <Icon />
      <div className="diagram-words">
        <span className="diagram-name">{nodeName(node)}</span>
        {!isTerminal && <span className="diagram-kind truncate">{summary}</span>}
      </div>
      {mark?.icon && (
        <span className="diagram-mark">
          <mark.icon />
        </span>
      )}
    </div>
  );
}

export function DiagramNode(props: NodeProps<FlowNode>): ReactNode {
  return (
    <>
      <Handle type="target" position={Position.Top} isConnectable={false} className="diagram-anchor" />
      <NodeFace {...props} />
      <Handle type="source" position={Position.Bottom} isConnectable={false} className="diagram-anchor" />
    </>
  );
}
