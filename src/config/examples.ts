import { existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import type { Example } from "../../schemas/catalog.ts";
import type { Graph } from "../../schemas/graph.ts";
import { isObject } from "../../schemas/json.ts";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { parseDocument } from "../graph/read/document.ts";

/** The graphs that ship in `machines/`, by file name. The folder's other files, such as sample data, are left out. */
export async function readExamples(): Promise<Example[]> {
  const fromSource = new URL("../../machines/", import.meta.url);
  const folder = existsSync(fromSource) ? fromSource : new URL("../../../machines/", import.meta.url);
  const names = (await readdir(folder)).filter((name) => /\.(json|ya?ml)$/.test(name)).sort();
  const files = await Promise.all(
    names.map(async (name) =>
      parseDocument(await readFile(new URL(name, folder)), { name, maxDepth: DEFAULT_LIMITS.maxJsonDepth }),
    ),
  );
  return files.filter(isObject).flatMap(({ $schema: _relativePath, ...graph }) => {
    if (!Array.isArray(graph.nodes)) return [];
    const { id, name, label = name, description = "" } = graph as Graph;
    return [{ id, label: label ?? id.charAt(0).toUpperCase() + id.slice(1).replaceAll("-", " "), description, graph }];
  });
}
