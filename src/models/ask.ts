import { addAbortListener } from "node:events";
import type { JsonSchema } from "../../schemas/json.ts";
import { createRedactor, excerpt } from "../config/redact.ts";
import type { CallResult, Model, ModelReply } from "../engine/ports/calls.ts";
import type { ChatMessage } from "../nodes/activity.ts";
import { finalFailure, modelFailure, ReplyTooLargeError } from "./failures.ts";

export interface Endpoint {
  model: string;
  baseUrl: string;
  apiKey: string | undefined;
  maxReplyBytes: number;
}

export interface Question {
  messages: ChatMessage[];
  format?: { type: "json_object" } | { type: "json_schema"; json_schema: { name: string; schema: JsonSchema } };
  temperature?: number;
  maxTokens?: number;
}

export type Ask = (question: Question) => Promise<CallResult<ModelReply>>;

/** Makes one request and reads the streamed reply to its end. Never rejects. */
export async function ask(
  endpoint: Endpoint,
  question: Question,
  { signal, onDelta }: Parameters<Model["complete"]>[1],
): Promise<CallResult<ModelReply>> {
  const reply: ModelReply = { model: endpoint.model, text: "", usage: null, asked: 1 };
  const redact = createRedactor([endpoint.apiKey ?? ""]);
  let refusal = "";
  let finishReason: string | undefined;
  let size = 0;
  // Leaving the loop is not enough to end a request: the stream would first wait for its next piece.
  const request = new AbortController();
  const listener = addAbortListener(signal, () => request.abort());
  try {
    const { streamChat } = await import("./langchain.ts");
    for await (const piece of streamChat(endpoint, question, request.signal)) {
      size += Buffer.byteLength(piece.text + piece.refusal);
      if (size > endpoint.maxReplyBytes) {
        request.abort();
        throw new ReplyTooLargeError();
      }
      if (piece.text) onDelta(piece.text);
      reply.text += piece.text;
      reply.model = piece.model ?? reply.model;
      reply.usage = piece.usage ?? reply.usage;
      refusal += piece.refusal;
      finishReason = piece.finishReason ?? finishReason;
    }
    signal.throwIfAborted();
  } catch (error) {
    return modelFailure(error, signal, redact);
  } finally {
    listener[Symbol.dispose]();
  }

  if (refusal || finishReason === "content_filter") {
    return finalFailure(
      "model_refused",
      `The model refused: ${excerpt(refusal, redact) || "a content filter applied."}`,
    );
  }
  if (finishReason === "length") {
    return finalFailure("model_truncated", "The reply ran out of tokens. Raise maxTokens, or ask for less.");
  }
  // A stream that is closed politely halfway looks just like a whole one, but for this.
  if (finishReason === undefined || finishReason === "error") {
    return { kind: "unanswered", code: "model_unavailable", message: "The reply was cut off.", retryable: true };
  }
  return { kind: "ok", value: reply };
}
