import { readdir, readFile, stat } from "node:fs/promises";
import { basename, join, resolve } from "node:path";
import type { GraphSource } from "../../schemas/config.ts";
import { CountersignError, messageOf } from "../../schemas/errors.ts";
import { isObject } from "../../schemas/json.ts";
import type { Limits } from "../../schemas/limits.ts";
import { DEFAULT_TENANT, foldName } from "../../schemas/principal.ts";
import type { Engine } from "../engine/types.ts";
import { childrenFirst } from "../graph/children.ts";
import { parseDocument } from "../graph/read/document.ts";
import { configError } from "./error.ts";

export interface GraphFile {
  file: string;
  tenant: string;
  /** Leaves out the folder, so that moving a deployment does not count as changing its graphs. */
  source: string;
  graph: unknown;
}

const GRAPH_FILE = /^(?!\.|countersign\.config\.).+\.(json|ya?ml)$/i;

/** Reads every graph that the config lists, in order. A folder gives its own files, by name. */
export async function readGraphFiles(sources: GraphSource[], limits: Limits): Promise<GraphFile[]> {
  const found = new Map<string, GraphFile>();
  for (const [index, entry] of sources.entries()) {
    const place = `config.graphs[${index}]`;
    const { path, tenant: named = DEFAULT_TENANT } = typeof entry === "string" ? { path: entry } : entry;
    const tenant = foldName(named);
    for (const file of await orRefuse(place, listFiles(resolve(path)))) {
      const graph = await readGraph(file, place, limits);
      const id = isObject(graph) && typeof graph.id === "string" ? graph.id : file;
      const key = JSON.stringify([tenant, id]);
      const twin = found.get(key);
      if (twin && twin.file !== file) {
        throw configError(place, `${twin.file} and ${file} both define the graph "${id}". Change one id.`);
      }
      found.set(key, { file, tenant, source: `${basename(file)}#${id}`, graph });
    }
  }
  return [...found.values()];
}

/** Publishes each file that has changed, children before their parents. A refusal names the file and keeps its diagnostics. */
export async function publishGraphFiles(engine: Engine, files: GraphFile[]): Promise<void> {
  // An id means another graph in each tenant.
  const byTenant = [...new Set(files.map(({ tenant }) => tenant))].map((id) => files.filter((f) => f.tenant === id));
  for (const { file, tenant, source, graph } of byTenant.flatMap((own) => childrenFirst(own, ({ graph }) => graph))) {
    try {
      await engine.publishConfigured(tenant, source, graph);
    } catch (error) {
      if (!(error instanceof CountersignError)) throw error;
      throw new CountersignError(error.code, `${file}: ${error.message}`, { diagnostics: error.diagnostics });
    }
  }
}

async function listFiles(path: string): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return [path];
  const entries = await readdir(path, { withFileTypes: true });
  return entries
    .filter((entry) => !entry.isDirectory() && GRAPH_FILE.test(entry.name))
    .map((entry) => join(path, entry.name))
    .sort();
}

async function readGraph(file: string, place: string, limits: Limits): Promise<unknown> {
  const { size } = await orRefuse(place, stat(file));
  if (size > limits.maxRequestBytes) {
    throw new CountersignError("too_large", `${file} is over ${limits.maxRequestBytes} bytes (limit maxRequestBytes).`);
  }
  return parseDocument(await orRefuse(place, readFile(file)), { name: file, maxDepth: limits.maxJsonDepth });
}

function orRefuse<T>(place: string, reading: Promise<T>): Promise<T> {
  return reading.catch((error: unknown) => {
    throw configError(place, `cannot be read (${messageOf(error)}). Give the path of a graph file or a folder.`);
  });
}
