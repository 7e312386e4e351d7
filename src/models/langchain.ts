import { ChatOpenAICompletions, type OpenAIClient } from "@langchain/openai";
import type { ModelReply } from "../engine/ports/calls.ts";
import type { Endpoint, Question } from "./ask.ts";
import { endpointFetch } from "./fetch.ts";
import { requestFields } from "./request.ts";

export interface ReplyPiece {
  text: string;
  refusal: string;
  /** Parts of tool calls, as the server sent them. */
  fragments: unknown[];
  finishReason?: string;
  model?: string;
  usage?: ModelReply["usage"];
}

/**
 * Makes one streamed chat request. `ChatOpenAI` would send some model names to the Responses API, which compatible
 * servers lack. The chunks are read raw, for two reasons. LangChain's messages drop refusals and complete half-written
 * arguments by guessing. And environment variables can make its callbacks print every prompt, or send it to LangSmith,
 * and no option turns that off.
 */
export async function* streamChat(
  endpoint: Endpoint,
  question: Question,
  signal: AbortSignal,
): AsyncGenerator<ReplyPiece> {
  const chat = new ChatOpenAICompletions({
    model: endpoint.model,
    temperature: question.temperature,
    maxTokens: question.maxTokens,
    // The real key is added in `fetch`. Giving one here stops the client from looking in the environment.
    apiKey: "unused",
    // The engine does the retrying, durably.
    maxRetries: 0,
    configuration: { baseURL: endpoint.baseUrl, fetch: endpointFetch(endpoint), logLevel: "off" },
  });
  const request = { ...chat.invocationParams({}, { streaming: true }), ...requestFields(question), stream: true };
  const chunks = await chat.completionWithRetry(request as OpenAIClient.ChatCompletionCreateParamsStreaming, {
    signal,
  });
  for await (const { choices, model, usage } of chunks) {
    const { delta, finish_reason: finishReason } = choices?.[0] ?? {};
    yield {
      text: typeof delta?.content === "string" ? delta.content : "",
      refusal: delta?.refusal ?? "",
      fragments: [delta?.tool_calls ?? []].flat(),
      finishReason: finishReason || undefined,
      model: model || undefined,
      usage: usage && { inputTokens: usage.prompt_tokens || 0, outputTokens: usage.completion_tokens || 0 },
    };
  }
}
