import { isUtf8 } from "node:buffer";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, extname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { configSchema, type GraphSource, type ParsedConfig } from "../../schemas/config.ts";
import { CountersignError, messageOf } from "../../schemas/errors.ts";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";
import { parseJson } from "../graph/read/json.ts";
import { decodeText } from "../graph/read/text.ts";
import { configError } from "./error.ts";
import type { Config } from "./types.ts";

const EXTENSIONS = [".ts", ".mjs", ".js", ".json"];

/** The config file in a folder, if it has one. Two are refused: the one left unread might hold the approval rules. */
export function findConfig(dir: string): string | undefined {
  const files = EXTENSIONS.map((extension) => join(dir, `countersign.config${extension}`)).filter(existsSync);
  if (files.length > 1) throw configError(files.join(" and "), "keep one config file, or choose with --config.");
  return files[0];
}

/** Loads a config file, checks its shape and resolves its paths against its folder. Secrets are not read yet. */
export async function loadConfig(path: string): Promise<Config> {
  const file = resolve(path);
  const extension = extname(file).toLowerCase();
  if (!EXTENSIONS.includes(extension)) throw configError(file, `a config file ends in ${EXTENSIONS.join(", ")}.`);
  if (!existsSync(file)) throw configError(file, "there is no such config file.");

  const loaded = await (extension === ".json" ? readJson(file) : importDefault(file)).catch((error: unknown) => {
    if (error instanceof CountersignError && error.code === "invalid_config") throw error;
    throw new CountersignError("invalid_config", `${file} cannot be loaded: ${messageOf(error)}`, { cause: error });
  });
  const { db, graphs, databases, collections, mcp } = parseOrRefuse(
    configSchema,
    loaded,
    `${file}: config`,
    "invalid_config",
  );
  const dir = dirname(file);
  return {
    ...(loaded as Config),
    ...(db !== undefined && { db: resolveDatabase(dir, db) }),
    ...(graphs.length > 0 && { graphs: graphs.map((source) => resolveSource(dir, source)) }),
    ...(Object.keys(databases).length > 0 && { databases: resolveEach(dir, databases, "path") }),
    ...(Object.keys(collections).length > 0 && { collections: resolveEach(dir, collections, "folder") }),
    ...(Object.keys(mcp).length > 0 && { mcp: resolveServers(dir, mcp) }),
  };
}

async function readJson(file: string): Promise<unknown> {
  const text = decodeText(await readFile(file), file);
  return parseJson(text, { name: file, maxDepth: DEFAULT_LIMITS.maxJsonDepth, lenient: true, code: "invalid_config" });
}

async function importDefault(file: string): Promise<unknown> {
  const bytes = await readFile(file);
  // Node would put U+FFFD for what is not UTF-8, and so change the names of roles and people.
  const source = decodeText(bytes, file, { code: "invalid_config" });
  const isNative = /\.m?js$/.test(file) && isUtf8(bytes) && !bytes.includes(0);
  const module: { default?: unknown } = isNative
    ? await import(pathToFileURL(file).href)
    : await transpiled(file, source);
  if (module.default === undefined) throw configError(file, "it has no default export. Write export default { … }.");
  return module.default;
}

async function transpiled(file: string, source: string): Promise<{ default?: unknown }> {
  const { createJiti } = await import("jiti");
  // jiti's cache would copy the file, and any secret in it, to a shared temporary folder.
  const jiti = createJiti(import.meta.url, { fsCache: false, interopDefault: false });
  const filename = file.replace(/\.\w+$/, (extension) => extension.toLowerCase());
  const module = (await jiti.evalModule(source, { filename, async: true, forceTranspile: true })) as object;
  // As Node does for CommonJS.
  return "__esModule" in module || Object.keys(module).length === 0 ? module : { default: module };
}

function resolveSource(dir: string, source: GraphSource): GraphSource {
  return typeof source === "string" ? resolve(dir, source) : { ...source, path: resolve(dir, source.path) };
}

function resolveEach<Key extends string, Entry extends Partial<Record<Key, string>>>(
  dir: string,
  entries: Record<string, Entry>,
  key: Key,
): Record<string, Entry> {
  const resolved = (entry: Entry): Entry =>
    entry[key] === undefined ? entry : { ...entry, [key]: resolve(dir, entry[key]) };
  return Object.fromEntries(Object.entries(entries).map(([name, entry]) => [name, resolved(entry)]));
}

function resolveServers(dir: string, servers: ParsedConfig["mcp"]): Config["mcp"] {
  const resolved = Object.entries(servers).map(([name, server]) => {
    return [name, server.command === undefined ? server : { ...server, cwd: resolve(dir, server.cwd ?? ".") }];
  });
  return Object.fromEntries(resolved);
}

function resolveDatabase(dir: string, db: string): string {
  const relative = /^file:(?![/:]|[a-z]:)(.+)$/i.exec(db)?.[1];
  // As a URL, because a folder's name may hold % or #.
  if (relative !== undefined) return `${pathToFileURL(join(dir, "/")).href}${relative}`;
  return /^([a-z][a-z\d+.-]+)?:/i.test(db) ? db : resolve(dir, db);
}
