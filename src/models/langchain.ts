import type { BaseLanguageModelInput } from "@langchain/core/language_models/base";
import {
  type AIMessageChunk,
  type BaseMessage,
  type BaseMessageChunk,
  coerceMessageLikeToMessage,
} from "@langchain/core/messages";
import { ChatOpenAICompletions, type OpenAIClient } from "@langchain/openai";
import type { ModelReply } from "../engine/ports/calls.ts";
import type { Endpoint, Question } from "./ask.ts";
import { endpointFetch } from "./fetch.ts";

export interface ReplyPiece {
  text: string;
  refusal: string;
  finishReason?: string;
  model?: string;
  usage?: ModelReply["usage"];
}

/**
 * `ChatOpenAI` sends some model names to the Responses API, which compatible servers lack. Streaming here also skips
 * LangChain's callbacks: environment variables can make those print every prompt, or send it to LangSmith, and no
 * option turns that off.
 */
class UntracedChat extends ChatOpenAICompletions {
  override async *_streamIterator(input: BaseLanguageModelInput, options = {}): AsyncGenerator<AIMessageChunk> {
    const [, callOptions] = this._separateRunnableConfigFromCallOptionsCompat(options);
    for await (const { message } of this._streamResponseChunks(input as BaseMessage[], callOptions)) {
      yield message as AIMessageChunk;
    }
  }

  /** Some servers name no role, and LangChain keeps the raw chunk only for the assistant's. */
  protected override _convertCompletionsDeltaToBaseMessageChunk(
    delta: Record<string, unknown>,
    raw: OpenAIClient.ChatCompletionChunk,
  ): BaseMessageChunk {
    return super._convertCompletionsDeltaToBaseMessageChunk({ ...delta, role: "assistant" }, raw);
  }
}

/** Makes one streamed chat request. This file is the only one that loads LangChain. */
export async function* streamChat(
  endpoint: Endpoint,
  question: Question,
  signal: AbortSignal,
): AsyncGenerator<ReplyPiece> {
  const chat = new UntracedChat({
    model: endpoint.model,
    temperature: question.temperature,
    maxTokens: question.maxTokens,
    // The real key is added in `fetch`. Giving one here stops the client from looking in the environment.
    apiKey: "unused",
    // The engine does the retrying, durably.
    maxRetries: 0,
    // LangChain's own messages drop refusals.
    __includeRawResponse: true,
    configuration: { baseURL: endpoint.baseUrl, fetch: endpointFetch(endpoint), logLevel: "off" },
  });
  const messages = question.messages.map(({ role, content }) => coerceMessageLikeToMessage({ role, content }));
  // Unlike `invoke` on a streaming model, `stream` downloads no tokenizer.
  for await (const chunk of await chat.stream(messages, { signal, response_format: question.format })) {
    const raw = chunk.additional_kwargs.__raw_response as Partial<OpenAIClient.ChatCompletionChunk> | undefined;
    const choice = raw?.choices?.[0];
    const usage = chunk.usage_metadata;
    yield {
      text: choice?.delta.content ?? "",
      refusal: choice?.delta.refusal ?? "",
      finishReason: choice?.finish_reason || undefined,
      model: raw?.model || undefined,
      usage: usage && { inputTokens: usage.input_tokens || 0, outputTokens: usage.output_tokens || 0 },
    };
  }
}
