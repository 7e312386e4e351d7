import { isObject, type Json, type JsonObject } from "../../../schemas/json.ts";
import { toText } from "../../expressions/template.ts";
import type { ChatMessage, ModelOutput, ProposedCall } from "../activity.ts";
import { attempt, NodeError } from "../node-error.ts";

const ROLES: unknown[] = ["system", "user", "assistant", "tool"];
const NO_RESULT = "This call was stopped before it gave a result. It may or may not have taken effect.";

export function assistantMessage({ id, text, toolCalls }: ModelOutput): JsonObject {
  return { ...(id && { id }), role: "assistant", content: text, ...(toolCalls?.length && { toolCalls }) };
}

export function resultMessage(
  { id, name }: Pick<ProposedCall, "id" | "name">,
  status: string,
  content: string,
): JsonObject {
  return { role: "tool", toolCallId: id, name, status, content };
}

export function messageList(value: Json | undefined): Json[] {
  if (value === undefined || value === null || Array.isArray(value)) return value ?? [];
  throw new NodeError("invalid_messages", "config.messages must give a list of messages.");
}

export function proposedCalls(message: Json | undefined): ProposedCall[] {
  const calls =
    isObject(message) && message.role === "assistant" && Array.isArray(message.toolCalls) ? message.toolCalls : [];
  const seen = new Set<Json | undefined>();
  return calls.map((call) => {
    const { id, name, args = {} } = isObject(call) ? call : ({} as JsonObject);
    const isWhole = typeof id === "string" && typeof name === "string" && (typeof args === "string" || isObject(args));
    if (isWhole && !seen.has(id) && seen.add(id)) return { id, name, args };
    throw new NodeError("invalid_messages", "Each of a message's toolCalls needs an id of its own, a name and args.");
  });
}

/** Why no model could be sent this message. Once stored, it would fail every later run of its thread. */
export function messageProblem(message: Json): string | undefined {
  if (!isObject(message) || !("content" in message)) return "must be a { role, content } message.";
  if (!ROLES.includes(message.role)) return "needs a role of system, user, assistant or tool.";
  return attempt(() => proposedCalls(message)).ok
    ? undefined
    : "needs an id of its own, a name and args for each call.";
}

export function isResult(message: Json | undefined): message is JsonObject {
  return isObject(message) && message.role === "tool";
}

/** A result for each of the latest calls that has none. */
export function missingResults(messages: Json[]): JsonObject[] {
  const at = messages.findLastIndex((message) => proposedCalls(message).length > 0);
  const answered = messages
    .slice(at + 1)
    .filter(isResult)
    .map(({ toolCallId }) => toolCallId);
  return proposedCalls(messages[at])
    .filter(({ id }) => !answered.includes(id))
    .map((call) => resultMessage(call, "stopped", NO_RESULT));
}

/**
 * A conversation as providers demand it: each call followed by exactly one result, and no result without its call. The
 * stored one may be otherwise, since results arrive in any order, others can write between them, and people can
 * remove messages.
 */
export function chatMessages(messages: Json[]): ChatMessage[] {
  const chat: ChatMessage[] = [];
  const waiting = new Map<Json | undefined, ChatMessage>();
  messages.forEach((message, index) => {
    const { role, content = null, toolCallId } = isObject(message) ? message : ({} as JsonObject);
    const text = toText(content);
    if (role === "tool") {
      Object.assign(waiting.get(toolCallId) ?? {}, { content: text });
      waiting.delete(toolCallId);
    } else if (role === "assistant") {
      const toolCalls = proposedCalls(message);
      chat.push({ role, content: text, ...(toolCalls.length > 0 && { toolCalls }) });
      for (const { id } of toolCalls) {
        const result: ChatMessage = { role: "tool", toolCallId: id, content: NO_RESULT };
        waiting.set(id, result);
        chat.push(result);
      }
    } else if (role === "system" || role === "user") chat.push({ role, content: text });
    else throw new NodeError("invalid_messages", `messages[${index}] needs a role of system, user, assistant or tool.`);
  });
  return chat;
}
