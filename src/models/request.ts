import type { JsonObject } from "../../schemas/json.ts";
import type { ChatMessage, OfferedTool, ProposedCall } from "../nodes/activity.ts";
import type { Question } from "./ask.ts";

/** What a question adds to the body of a chat completions request. */
export function requestFields({ messages, format, tools = [], toolChoice, hosted }: Question): JsonObject {
  const offered = [...tools.map(wireTool), ...(hosted?.tools ?? [])];
  return {
    ...hosted?.options,
    messages: messages.map(wireMessage),
    ...(format && { response_format: format }),
    // Servers refuse an empty list, and a choice with nothing to choose from.
    ...(offered.length > 0 && { tools: offered }),
    ...(offered.length > 0 && toolChoice && { tool_choice: wireChoice(toolChoice) }),
  };
}

function wireMessage(message: ChatMessage): JsonObject {
  const { role, content } = message;
  if (role === "tool") return { role, content, tool_call_id: message.toolCallId };
  if (role !== "assistant" || !message.toolCalls?.length) return { role, content };
  return { role, content: content || null, tool_calls: message.toolCalls.map(wireCall) };
}

/**
 * Servers refuse a conversation that holds a malformed name or malformed arguments, even ones that their own model
 * wrote. Sent back as they came, those would stop the model from ever hearing of its mistake.
 */
function wireCall({ id, name, args }: ProposedCall): JsonObject {
  return {
    id,
    type: "function",
    function: {
      name: name.replace(/[^\w-]/g, "_").slice(0, 64) || "unnamed",
      arguments: JSON.stringify(typeof args === "string" ? { malformed_arguments: args } : args),
    },
  };
}

/** Some servers refuse `$schema`, and others an object without `properties`. */
function wireTool({ name, description, input: { $schema: _dialect, ...input } }: OfferedTool): JsonObject {
  return {
    type: "function",
    function: { name, description, parameters: { properties: {}, ...input, type: "object" } },
  };
}

function wireChoice(choice: NonNullable<Question["toolChoice"]>): string | JsonObject {
  return typeof choice === "string" ? choice : { type: "function", function: { name: choice.name } };
}
