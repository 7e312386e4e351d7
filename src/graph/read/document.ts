import type { Json } from "../../../schemas/json.ts";
import { parseJson } from "./json.ts";
import type { ReadOptions } from "./refusal.ts";
import { decodeText } from "./text.ts";

/** Reads a file as people write it: JSON, with comments and trailing commas, or YAML. Its name decides, else its content. */
export async function parseDocument(bytes: Uint8Array, options: ReadOptions): Promise<Json> {
  const text = decodeText(bytes, options.name, options);
  if (isJson(options.name, text)) return parseJson(text, { ...options, lenient: true });
  const { parseYaml } = await import("./yaml.ts");
  return parseYaml(text, options);
}

function isJson(name: string, text: string): boolean {
  if (/\.ya?ml$/i.test(name)) return false;
  return /\.jsonc?$/i.test(name) || /^\s*([{[]|\/[/*])/.test(text);
}
