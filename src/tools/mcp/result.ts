import type { CallToolResult } from "@modelcontextprotocol/client";
import { canonicalJson } from "../../../schemas/json.ts";
import { excerpt } from "../../config/redact.ts";
import type { CallResult } from "../../engine/ports/calls.ts";
import { invalidResult } from "../errors.ts";
import { safeJson } from "../http/response.ts";
import type { Target } from "./target.ts";

/** A tool's structured content if it has any; else its text, if that is all there is; else its content blocks. */
export function readResult(result: CallToolResult, { redactError, redactResult }: Target): CallResult<unknown> {
  const { content = [], structuredContent, isError } = result;
  const texts = content.flatMap((block) => (block.type === "text" ? [block.text] : []));
  if (isError) {
    const message = excerpt(texts.join("\n"), redactError) || "The tool failed.";
    return { kind: "refused", code: "tool_failed", message, retryable: true };
  }
  const value = structuredContent ?? (texts.length < content.length ? content : texts.join("\n"));
  // The client has rounded any big number. A server should repeat the same JSON as text, and there it is still exact.
  const json = hasBigNumber(structuredContent) ? texts.find((text) => spells(text, value)) : JSON.stringify(value);
  if (json === undefined) return invalidResult("The result holds a number too large to be read exactly.");
  return { kind: "ok", value: JSON.parse(safeJson(json, redactResult) ?? "null") };
}

function hasBigNumber(value: unknown): boolean {
  if (typeof value === "number") return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return typeof value === "object" && value !== null && Object.values(value).some(hasBigNumber);
}

function spells(text: string, value: unknown): boolean {
  try {
    return canonicalJson(JSON.parse(text)) === canonicalJson(value);
  } catch {
    return false;
  }
}
