import { isObject, type Json, type JsonObject } from "../../../schemas/json.ts";
import { toText } from "../../expressions/template.ts";

/** The request cannot be made from these values. */
export class UnsendableError extends Error {
  override readonly name = "UnsendableError";
}

/** These say where a request goes and where it ends, which is for the URL and the transport to say. */
const RESERVED_HEADERS = new Set([
  "connection",
  "content-length",
  "expect",
  "host",
  "keep-alive",
  "te",
  "trailer",
  "transfer-encoding",
  "upgrade",
]);

export function headerNameProblem(name: string): string | undefined {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) return `${JSON.stringify(name.slice(0, 80))} is not a header name.`;
  return RESERVED_HEADERS.has(name.toLowerCase()) ? `the header ${name} is set automatically. Remove it.` : undefined;
}

export function headerValue(name: string, value: Json): string {
  const text = toText(value);
  if (/^[\t -~]*$/.test(text)) return text;
  throw new UnsendableError(`the header ${name} would hold a line break or another character outside printable ASCII.`);
}

export function urlComponent(value: Json): string {
  try {
    return encodeURIComponent(toText(value));
  } catch {
    throw new UnsendableError("a value for the URL is not well-formed Unicode.");
  }
}

/** A query string or a form. Null is left out, a list repeats its key, and an object is written as JSON. */
export function formEncode(values: JsonObject): string {
  return Object.entries(values)
    .flatMap(([key, value]) => (Array.isArray(value) ? value : [value]).map((item) => [key, item] as const))
    .filter(([, item]) => item !== null)
    .map(([key, item]) => `${urlComponent(key)}=${urlComponent(item)}`)
    .join("&");
}

export function appendQuery(url: URL, query: Json | undefined): void {
  if (isObject(query)) url.search = [url.search.slice(1), formEncode(query)].filter(Boolean).join("&");
}

/** An absolute http or https URL with no credentials in it, if that is what the text is. */
export function parseHttpUrl(text: string, base?: URL): URL | undefined {
  if (!URL.canParse(text, base?.href)) return undefined;
  const url = new URL(text, base);
  return /^https?:$/.test(url.protocol) && url.username === "" && url.password === "" ? url : undefined;
}

export function isJsonType(contentType: string): boolean {
  return /^[\w.-]+\/([\w.-]+\+)?json\s*(;|$)/i.test(contentType);
}

export function isFormType(contentType: string): boolean {
  return /^application\/x-www-form-urlencoded\s*(;|$)/i.test(contentType);
}
