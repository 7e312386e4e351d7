import { Handle, type NodeProps, Position, useUpdateNodeInternals } from "@xyflow/react";
import { memo, type ReactNode, useEffect, useRef } from "react";
import type { FlowNode } from "../../diagram/elements.ts";
import { NodeFace } from "../../diagram/nodes.tsx";
import type { EditableData } from "./scene.ts";

/** A node with a handle for each outcome. An edge may be dropped anywhere on it, so its own target handle is hidden. */
export const EditableNode = memo(
  function EditableNode({ id, data, type }: NodeProps<FlowNode>): ReactNode {
    const { outlets, showsNames } = data as EditableData;
    const names = JSON.stringify(outlets.map(({ name }) => name));
    const [measured, measure] = [useRef(names), useUpdateNodeInternals()];
    useEffect(() => {
      if (measured.current !== names) measure(id);
      measured.current = names;
    }, [id, names, measured, measure]);
    return (
      <div className="design-node" data-named={showsNames || undefined}>
        <Handle type="target" position={Position.Top} isConnectable={false} className="diagram-anchor" />
        <NodeFace data={data} type={type} />
        <div className="design-outlets">
          {outlets.map(({ name, width, optional, isConnected }) => (
            <div key={name} className="design-outlet" style={{ flexGrow: width }}>
              {showsNames && <span className="truncate">{name}</span>}
              <Handle
                id={name}
                type="source"
                position={Position.Bottom}
                isConnectableEnd={false}
                title={`Drag to the node that follows "${name}"`}
                data-state={isConnected ? "connected" : optional ? "optional" : "open"}
              />
            </div>
          ))}
        </div>
      </div>
    );
  },
  (before, after) => before.data === after.data && before.type === after.type,
);
