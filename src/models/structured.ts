import type { ParsedModel } from "../../schemas/config.ts";
import { messageOf } from "../../schemas/errors.ts";
import type { Json, JsonSchema } from "../../schemas/json.ts";
import type { Limits } from "../../schemas/limits.ts";
import type { CallResult, ModelReply } from "../engine/ports/calls.ts";
import { type Checked, compileSchema, type SchemaCheck } from "../expressions/json-schema.ts";
import { parseJson } from "../graph/read/json.ts";
import type { ChatMessage } from "../nodes/activity.ts";
import type { Ask, Question } from "./ask.ts";
import { finalFailure } from "./failures.ts";

const MAX_ASKS = 3;

type Mode = ParsedModel["structuredOutput"];

/** Asks for JSON that fits a schema. A reply that does not is sent back with its fault, unless it proposes calls. */
export async function askForJson(
  ask: Ask,
  messages: ChatMessage[],
  schema: JsonSchema,
  { mode, limits, hasTools }: { mode: Mode; limits: Limits; hasTools: boolean },
): Promise<CallResult<ModelReply>> {
  const check = compileSchema(schema, { defaults: true });
  const conversation = withInstruction(messages, schema, hasTools);
  let usage: ModelReply["usage"] = null;
  for (let asked = 1; ; asked++) {
    const result = await ask({ messages: conversation, format: responseFormat(schema, mode) });
    if (result.kind !== "ok") return result;
    const reply = result.value;
    usage = addUsage(usage, reply.usage);
    if (reply.toolCalls) return { kind: "ok", value: { ...reply, usage, asked } };
    const output = readOutput(reply.text, check, limits.maxJsonDepth);
    if (output.ok) return { kind: "ok", value: { ...reply, output: output.value, usage, asked } };
    if (asked === MAX_ASKS) {
      return finalFailure(
        "invalid_model_output",
        `${asked} replies did not fit outputSchema. The last: ${output.message}`,
      );
    }
    conversation.push(
      // Some servers refuse a message with no content.
      { role: "assistant", content: reply.text || "(no reply)" },
      { role: "user", content: `That reply cannot be used. ${output.message}\nReply again, with only the JSON.` },
    );
  }
}

/** Many servers enforce `response_format` without showing it to the model, or ignore it, so the prompt says it too. */
function withInstruction(messages: ChatMessage[], schema: JsonSchema, hasTools: boolean): ChatMessage[] {
  const lead = hasTools ? "Call tools as you need them. When you give your final answer, reply" : "Reply";
  const instruction = `${lead} with only JSON that fits this JSON Schema:\n${JSON.stringify(schema)}`;
  const [first, ...rest] = messages;
  return first?.role === "system"
    ? [{ role: "system", content: `${first.content}\n\n${instruction}` }, ...rest]
    : [{ role: "system", content: instruction }, ...messages];
}

/** Not `strict`, which refuses any schema that has an optional property. Both formats are only for objects. */
function responseFormat(schema: JsonSchema, mode: Mode): Question["format"] {
  if (mode === "prompt" || schema.type !== "object") return undefined;
  return mode === "json_object" ? { type: mode } : { type: mode, json_schema: { name: "output", schema } };
}

function readOutput(text: string, check: SchemaCheck, maxDepth: number): Checked {
  let value: Json;
  try {
    value = parseJson(unwrap(text), { name: "The reply", maxDepth });
  } catch (error) {
    return { ok: false, message: messageOf(error) };
  }
  return check(value, "reply");
}

/** The JSON in a reply that thinks aloud first, or puts it in a code fence. With two fences it is not guessed. */
function unwrap(text: string): string {
  const answer = text.replace(/^\s*<think>.*?<\/think>/s, "").trim();
  if (/^["[{]/.test(answer)) return answer;
  const [, fenced, closed, ...more] = answer.split("```");
  return fenced !== undefined && closed !== undefined && more.length === 0 ? fenced.replace(/^json/i, "") : answer;
}

function addUsage(a: ModelReply["usage"], b: ModelReply["usage"]): ModelReply["usage"] {
  if (!a || !b) return a ?? b;
  return { inputTokens: a.inputTokens + b.inputTokens, outputTokens: a.outputTokens + b.outputTokens };
}
