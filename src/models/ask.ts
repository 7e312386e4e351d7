import type { LookupAddress } from "node:dns";
import { addAbortListener } from "node:events";
import type { JsonSchema } from "../../schemas/json.ts";
import { createRedactor, excerpt } from "../config/redact.ts";
import type { CallResult, Model, ModelReply } from "../engine/ports/calls.ts";
import type { ModelRequest } from "../nodes/activity.ts";
import { CallCollector } from "./call-collector.ts";
import { finalFailure, modelFailure, ReplyTooLargeError } from "./failures.ts";
import type { Hosted } from "./hosted-tools.ts";

export interface Endpoint {
  model: string;
  baseUrl: string;
  apiKey: string | undefined;
  /** Connect to these, and do not look the host up again. */
  addresses?: LookupAddress[];
  maxReplyBytes: number;
  maxJsonDepth: number;
}

export interface Question extends Omit<ModelRequest, "outputSchema" | "hostedTools"> {
  hosted?: Hosted;
  format?: { type: "json_object" } | { type: "json_schema"; json_schema: { name: string; schema: JsonSchema } };
}

export type Ask = (question: Question) => Promise<CallResult<ModelReply>>;

const OUT_OF_TOKENS = /^(length|model_length|max_tokens)$/i;
const BROKEN_OFF = /^(error|abort|insufficient_system_resource)$/i;
/** A call that was stopped before its arguments looks like one that has none, so an unknown ending is not trusted. */
const CALLS_ARE_WHOLE = /^(tool_calls?|tool_use|function_call|stop|end_turn|eos|eos_token)$/i;

/** Makes one request and reads the streamed reply to its end. Never rejects. */
export async function ask(
  endpoint: Endpoint,
  question: Question,
  { signal, onDelta }: Parameters<Model["complete"]>[1],
): Promise<CallResult<ModelReply>> {
  const reply: ModelReply = { model: endpoint.model, text: "", usage: null, asked: 1 };
  const redact = createRedactor([endpoint.apiKey ?? ""]);
  const calls = new CallCollector();
  let refusal = "";
  let finishReason: string | undefined;
  let size = 0;
  const request = new AbortController();
  const listener = addAbortListener(signal, () => request.abort());
  try {
    const { streamChat } = await import("./langchain.ts");
    for await (const piece of streamChat(endpoint, question, request.signal)) {
      size += Buffer.byteLength(piece.text + piece.refusal);
      const callBytes = calls.bytes;
      for (const fragment of piece.fragments) calls.add(fragment);
      if (size + calls.bytes > endpoint.maxReplyBytes) throw new ReplyTooLargeError();
      if (piece.text) onDelta(piece.text);
      reply.text += piece.text;
      reply.model = piece.model ?? reply.model;
      reply.usage = piece.usage ?? reply.usage;
      refusal += piece.refusal;
      // An ending vouches only for the calls that came before it.
      finishReason = piece.finishReason ?? (calls.bytes > callBytes ? undefined : finishReason);
    }
    signal.throwIfAborted();
  } catch (error) {
    return modelFailure(error, signal, redact);
  } finally {
    listener[Symbol.dispose]();
    request.abort();
  }

  if (refusal || finishReason === "content_filter") {
    return finalFailure(
      "model_refused",
      `The model refused: ${excerpt(refusal, redact) || "a content filter applied."}`,
    );
  }
  if (finishReason !== undefined && OUT_OF_TOKENS.test(finishReason)) {
    return finalFailure("model_truncated", "The reply ran out of tokens. Raise maxTokens, or ask for less.");
  }
  const toolCalls = calls.finish(endpoint.maxJsonDepth);
  if (!isWhole(finishReason, reply.text, toolCalls.length)) {
    const ending = finishReason === undefined ? "" : ` It ended with "${excerpt(String(finishReason), redact)}".`;
    const message = `The reply was cut off.${ending}`;
    return { kind: "unanswered", code: "model_unavailable", message, retryable: true };
  }
  return { kind: "ok", value: toolCalls.length > 0 ? { ...reply, toolCalls } : reply };
}

/** A stream that is closed politely halfway looks just like a whole one, but for its finish reason. */
function isWhole(finishReason: string | undefined, text: string, callCount: number): boolean {
  if (finishReason === undefined) return false;
  if (callCount > 0) return CALLS_ARE_WHOLE.test(finishReason);
  return !BROKEN_OFF.test(finishReason) && (finishReason !== "tool_calls" || text !== "");
}
