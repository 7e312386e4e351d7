import { resolve } from "node:path";
import { MAX_SEARCH_RESULTS, type ParsedCollection } from "../../../schemas/data-config.ts";
import { durationMs } from "../../../schemas/duration.ts";
import type { Limits } from "../../../schemas/limits.ts";
import type { SecretReader } from "../../config/secrets.ts";
import type { Tool } from "../../engine/ports/calls.ts";
import { buildEmbedder } from "../../models/embedder.ts";
import { assembleTool } from "../assemble.ts";
import { configured, type Databases, findDatabase } from "../sql/database.ts";
import { readQuery } from "../sql/text.ts";
import type { Index } from "./child/index-file.ts";
import { Collection, type CollectionParts } from "./collection.ts";

export interface SearchSurroundings extends Pick<CollectionParts, "pool" | "logger" | "closed"> {
  databases: Databases;
  limits: Limits;
  readSecret: SecretReader;
  indexFile(collection: string): string;
}

const DEFAULT_RESULTS = 5;
/** A longer query is cut, not refused: it is often a user's whole message. */
const MAX_QUERY_LENGTH = 2000;

const INPUT = {
  type: "object",
  properties: {
    query: { type: "string", description: "What to look for, in plain words." },
    limit: { type: "integer", minimum: 1, maximum: MAX_SEARCH_RESULTS, default: DEFAULT_RESULTS },
  },
  required: ["query"],
  additionalProperties: false,
};
const OUTPUT = {
  type: "array",
  items: {
    type: "object",
    properties: {
      text: { type: "string" },
      source: { type: "string" },
      title: { type: "string" },
      line: { type: "integer" },
      data: { type: "object" },
      score: { type: "number" },
    },
    required: ["text", "source", "score"],
  },
};

/** A collection that the config declares, and its tool `NAME.search`. */
export function searchTool(
  name: string,
  config: ParsedCollection,
  { databases, limits, readSecret, indexFile, ...shared }: SearchSurroundings,
): { tool: Tool; collection: Collection } {
  const place = `config.collections.${name}`;
  const { folder = "", query = "", chunkSize, fuzzy, embedding, approval, timeout } = config;
  const database = config.database ? findDatabase(databases, config.database, `${place}.database`) : undefined;
  const source: Index["source"] = database
    ? { path: database.path, sql: configured(`${place}.query`, () => readQuery(query)).sql, label: name }
    : { folder: resolve(folder) };
  const embedder = embedding && buildEmbedder(embedding, `${place}.embedding`, limits, readSecret);
  const collection = new Collection({
    ...shared,
    name,
    embedder,
    index: () => ({ file: indexFile(name), source, chunkSize, fuzzy, embedder: embedder?.id }),
    checkEveryMs: durationMs(config.checkEvery),
  });

  const purpose = fuzzy
    ? `Look up a name in "${name}". Misspelt and partial names are found too.`
    : `Search "${name}" for the passages that best match a query.`;
  const spec = {
    name: `${name}.search`,
    place,
    description: [purpose, config.description].filter(Boolean).join(" "),
    input: INPUT,
    output: OUTPUT,
    approval,
    timeout,
    tenants: config.tenants ?? database?.config.tenants,
    idempotent: true,
  };
  const tool = assembleTool(spec, limits, () => (args, { signal }) => {
    return collection.search((args.query as string).slice(0, MAX_QUERY_LENGTH), args.limit as number, signal);
  });
  return { tool, collection };
}
