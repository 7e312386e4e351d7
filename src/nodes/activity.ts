import type { JsonSchema } from "../../schemas/json.ts";

export interface ChatMessage {
  role: "system" | "user" | "assistant";
  content: string;
}

export interface ModelRequest {
  messages: ChatMessage[];
  /** Asks for JSON of this shape. */
  outputSchema?: JsonSchema;
  temperature?: number;
  maxTokens?: number;
}
