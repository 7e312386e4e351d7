import type { Diagnostic } from "../../../schemas/diagnostic.ts";

export function graphError(code: string, message: string): Diagnostic {
  return { severity: "error", code, message };
}

export function nodeError(node: { id: string }, code: string, message: string): Diagnostic {
  return { severity: "error", code, message: `Node "${node.id}": ${message}`, nodeId: node.id };
}

export function nodeWarning(node: { id: string }, code: string, message: string): Diagnostic {
  return { ...nodeError(node, code, message), severity: "warning" };
}

export function edgeError(edge: { id: string; source?: { id: string } }, code: string, message: string): Diagnostic {
  const place = { edgeId: edge.id, ...(edge.source && { nodeId: edge.source.id }) };
  return { severity: "error", code, message: `Edge "${edge.id}": ${message}`, ...place };
}

export function quoted(names: Iterable<string>): string {
  const all = [...names];
  const shown = all.slice(0, 8).map((name) => `"${name}"`);
  return shown.join(", ") + (all.length > shown.length ? ` and ${all.length - shown.length} more` : "");
}
