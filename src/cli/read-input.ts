import { createReadStream } from "node:fs";
import { CountersignError, messageOf } from "../../schemas/errors.ts";
import type { Json } from "../../schemas/json.ts";
import { DEFAULT_LIMITS, type Limits } from "../../schemas/limits.ts";
import { parseDocument } from "../graph/read/document.ts";
import { parseJson } from "../graph/read/json.ts";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file",
  EISDIR: "it is a folder. Name the files in it",
  EACCES: "permission is denied",
};

/** A JSON or YAML file, or standard input for `-`. */
export async function readDocument(file: string, limits: Partial<Limits> = {}): Promise<unknown> {
  const { maxRequestBytes, maxJsonDepth = DEFAULT_LIMITS.maxJsonDepth } = limits;
  return parseDocument(await readBytes(file, maxRequestBytes), { name: nameOf(file), maxDepth: maxJsonDepth });
}

export function nameOf(file: string): string {
  return file === "-" ? "standard input" : file;
}

export async function readBytes(file: string, maxRequestBytes = DEFAULT_LIMITS.maxRequestBytes): Promise<Buffer> {
  const name = nameOf(file);
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of file === "-" ? process.stdin : createReadStream(file)) {
      size += chunk.length;
      if (size > maxRequestBytes) break;
      chunks.push(chunk);
    }
  } catch (cause) {
    const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ""] ?? messageOf(cause);
    throw new CountersignError("invalid_file", `${name} cannot be read: ${reason}.`, { cause });
  }
  if (size > maxRequestBytes) {
    throw new CountersignError("too_large", `${name} is larger than ${maxRequestBytes} bytes (limit maxRequestBytes).`);
  }
  return Buffer.concat(chunks);
}

/** The value of a flag that takes JSON or `@FILE`. The engine checks its shape. */
export async function readValue<T extends Json>(flag: string, text: string | undefined): Promise<T | undefined> {
  if (text === undefined) return undefined;
  return (text.startsWith("@") ? await readDocument(text.slice(1)) : parseValue(flag, text)) as T;
}

export function parseValue(flag: string, text: string): Json {
  return parseJson(text, { name: flag, maxDepth: DEFAULT_LIMITS.maxJsonDepth, code: "invalid_request" });
}
