import type { ReactNode } from "react";
import { Notice } from "../../ui/notice.tsx";
import { useEditor } from "../context.ts";

/** The problems of one node or edge, beside its settings. */
export function Findings({ nodeId, edgeId }: { nodeId?: string; edgeId?: string }): ReactNode {
  return useEditor(({ analysis }) => analysis.diagnostics)
    .filter((found) => found.edgeId === edgeId && (edgeId !== undefined || found.nodeId === nodeId))
    .map(({ severity, message }) => (
      <Notice key={message} tone={severity === "error" ? "danger" : "warning"}>
        <span className="small">{message.replace(/^(Node|Edge) ".*?": /, "")}</span>
      </Notice>
    ));
}
