import { messageOf } from "../../../schemas/errors.ts";
import type { Graph } from "../../../schemas/graph.ts";
import { isObject } from "../../../schemas/json.ts";
import { WORKSPACE_FORMAT } from "../../../schemas/workspace.ts";
import { parseDocument } from "../../graph/read/document.ts";
import { parseJson } from "../../graph/read/json.ts";
import { asDrawable } from "./model/drawable.ts";

export const GRAPH_FILE_TYPES = ".json,.jsonc,.yaml,.yml";
const MAX_FILE_BYTES = 16 * 1024 * 1024;
const MAX_DEPTH = 64;

/** Reads a graph as the command line would, so that no repeated key or long number is changed in silence. */
export async function readGraphFile(file: File): Promise<Graph> {
  if (file.size > MAX_FILE_BYTES) throw new Error(`${file.name} is too large to be a graph.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const document = await parseDocument(bytes, { name: file.name, maxDepth: MAX_DEPTH });
  if (isObject(document) && document.format === WORKSPACE_FORMAT) {
    throw new Error(`${file.name} is a workspace, not one graph. Import it under Settings, Workspace.`);
  }
  try {
    return asDrawable(document);
  } catch (cause) {
    throw new Error(`${file.name} is not a graph. ${messageOf(cause)}`, { cause });
  }
}

export function readGraphText(text: string): Graph {
  return asDrawable(parseJson(text, { name: "JSON", maxDepth: MAX_DEPTH, lenient: true }));
}

export function downloadGraph(graph: Graph): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([`${JSON.stringify(graph, null, 2)}\n`], { type: "application/json" }));
  link.download = `${graph.id}.json`;
  link.click();
  URL.revokeObjectURL(link.href);
}
