import { type Json, jsonProblem } from "../../../schemas/json.ts";
import type { Limits } from "../../../schemas/limits.ts";
import { excerpt, type Redact } from "../../config/redact.ts";
import type { CallFailure, CallResult } from "../../engine/ports/calls.ts";
import { numberProblem } from "../../graph/read/number.ts";
import { invalidResult } from "../errors.ts";
import { isJsonType } from "./encode.ts";
import { retryAfterMs } from "./retry-after.ts";
import type { HttpResponse } from "./send.ts";

export interface ReadOptions {
  idempotent: boolean;
  limits: Limits;
  redact: Redact;
}

/** A string or a number in valid JSON. */
const JSON_TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** The body of a successful response, as JSON, text or null; or what any other status says about the call. */
export function readResult(response: HttpResponse, options: ReadOptions): CallResult<Json> {
  const { status, headers } = response;
  const { limits, redact } = options;
  if (status < 200 || status > 299) return statusFailure(response, options);
  const unusable = (why: string): CallFailure => invalidResult(`The server answered ${status}, but its body ${why}.`);
  if (!response.body) return unusable(`is over ${limits.maxResultBytes} bytes (limit maxResultBytes)`);
  if (response.body.length === 0) return { kind: "ok", value: null };
  const text = bodyText(response);
  if (text === undefined) return unusable("is not text");
  if (!isJsonType(headers.get("content-type") ?? "")) return { kind: "ok", value: redact(text) };
  const json = safeJson(text, redact);
  if (json === undefined) return unusable("is not the JSON that it claims to be");
  const value: Json = JSON.parse(json);
  if (jsonProblem(value, limits.maxJsonDepth, "body")) {
    return unusable(`is nested deeper than ${limits.maxJsonDepth} levels (limit maxJsonDepth)`);
  }
  return { kind: "ok", value };
}

function statusFailure(response: HttpResponse, { idempotent, redact }: ReadOptions): CallFailure {
  const { status, headers } = response;
  const text = bodyText(response) ?? "";
  const said = excerpt(safeJson(text, redact) ?? text, redact);
  return {
    ...statusVerdict(status, idempotent),
    code: `http_${status}`,
    message: `The server answered ${status}${said ? `: ${said}` : "."}`,
    retryAfterMs: retryAfterMs(headers),
  };
}

/** What a status other than success says about a call. */
export function statusVerdict(status: number, idempotent: boolean): Pick<CallFailure, "kind" | "retryable"> {
  // A gateway that gave up does not know what the server behind it did.
  if (status === 502 || status === 504) return { kind: "unanswered", retryable: true };
  // These say that the request was not handled. After any other server error, a write may be half done.
  const unhandled = status === 408 || status === 429 || status === 503;
  return { kind: "refused", retryable: unhandled || (status >= 500 && idempotent) };
}

function bodyText({ headers, body }: HttpResponse): string | undefined {
  const charset = /charset="?([\w-]+)/i.exec(headers.get("content-type") ?? "")?.[1] ?? "utf-8";
  try {
    const decoder = new TextDecoder(charset, { fatal: true });
    // Unless it streams, Node 20 reads Windows-1252 as Latin-1, and so loses the euro sign and curly quotes.
    return decoder.decode(body, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

/**
 * JSON text with its secrets redacted, however they are escaped, and with each number that a double cannot hold, such
 * as a 64-bit id, made a string. Undefined if the text is not JSON.
 */
export function safeJson(text: string, redact: Redact): string | undefined {
  try {
    JSON.parse(text);
  } catch {
    return undefined;
  }
  return text.replace(JSON_TOKEN, (token) => {
    if (token.startsWith('"')) return JSON.stringify(redact(JSON.parse(token)));
    const exact = /^-?\d+$/.test(token) ? Number.isSafeInteger(Number(token)) : numberProblem(token) === undefined;
    const redacted = redact(token);
    return exact && redacted === token ? token : JSON.stringify(redacted);
  });
}
