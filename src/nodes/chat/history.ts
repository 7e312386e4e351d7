import { z } from "zod";
import { isObject, type Json, type JsonObject } from "../../../schemas/json.ts";
import { toText } from "../../expressions/template.ts";
import type { ChatMessage } from "../activity.ts";
import { chatMessages, isResult, proposedCalls } from "./messages.ts";

const count = z.number().int().positive();
const budgetConfig = z.strictObject({
  maxMessages: count.optional().describe("The model sees at most this many of the latest messages."),
  maxTokens: count.optional().describe("The same in tokens, estimated as four characters each."),
});
const ERROR = { error: "expected a number of messages, or an object with maxMessages or maxTokens" };

export const trimConfig = z.union([count, budgetConfig], ERROR);
export const historyConfig = z.union(
  [
    count,
    budgetConfig.extend({
      summarize: z.boolean().optional().describe("The model first sums up what no longer fits."),
      rewrite: z
        .boolean()
        .optional()
        .describe("What no longer fits is also taken out of the field, and so of the thread."),
    }),
  ],
  ERROR,
);
export type History = Exclude<z.infer<typeof historyConfig>, number>;

export function historyOf(config: z.infer<typeof historyConfig> | undefined): History {
  return typeof config === "number" ? { maxMessages: config } : (config ?? {});
}

/** System messages at the head of a conversation, an earlier summary among them, are never trimmed. */
export function headLength(messages: Json[]): number {
  const first = messages.findIndex((message) => !(isObject(message) && message.role === "system"));
  return first < 0 ? messages.length : first;
}

/**
 * The index from which the messages after `from` fit `share` of the budget. It never parts a call from its results, and
 * keeps the latest message, with its call, even if that alone is too much.
 */
export function cutIndex(messages: Json[], from: number, history: History, share = 1): number {
  const { maxMessages = Infinity, maxTokens = Infinity } = history;
  if (maxMessages === Infinity && maxTokens === Infinity) return from;
  let cut = messages.length;
  let tokens = 0;
  // Something else may have been written between a call and its result.
  const lackingCalls = new Set<Json | undefined>();
  const proposed = new Set(
    messages
      .slice(from)
      .flatMap(proposedCalls)
      .map(({ id }): Json | undefined => id),
  );
  for (let index = messages.length - 1; index >= from; index--) {
    tokens += estimateTokens(messages[index] ?? null);
    const fits = messages.length - index <= maxMessages * share && tokens <= maxTokens * share;
    if (!fits && cut < messages.length) return cut;
    const message = messages[index];
    for (const { id } of proposedCalls(message)) lackingCalls.delete(id);
    if (isResult(message) && proposed.has(message.toolCallId)) lackingCalls.add(message.toolCallId);
    if (!isResult(message) && lackingCalls.size === 0) cut = index;
  }
  return from;
}

export function summaryMessage(summary: string): JsonObject {
  return { id: "summary", role: "system", content: `Summary of the conversation so far:\n${summary}` };
}

export function isSummary(message: Json): boolean {
  return isObject(message) && message.id === "summary" && message.role === "system";
}

/** As a transcript, so that the model sums it up instead of carrying it on. */
export function summaryRequest(messages: Json[]): ChatMessage[] {
  const lines = chatMessages(messages).map((message) => {
    const calls = message.role === "assistant" ? (message.toolCalls ?? []) : [];
    return [
      `${message.role}: ${message.content}`,
      ...calls.map(({ name, args }) => `call: ${name} ${toText(args)}`),
    ].join("\n");
  });
  const instruction =
    "Sum up this conversation for whoever carries it on. Keep names, numbers, decisions and open questions.";
  return [
    { role: "system", content: instruction },
    { role: "user", content: lines.join("\n\n") },
  ];
}

function estimateTokens(message: Json): number {
  const { content = null, toolCalls = null } = isObject(message) ? message : {};
  return 4 + Math.ceil((toText(content).length + toText(toolCalls).length) / 4);
}
