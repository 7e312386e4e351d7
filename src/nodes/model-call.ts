import { z } from "zod";
import { isObject, type Json, type JsonObject, type JsonSchema } from "../../schemas/json.ts";
import { didYouMean } from "../../schemas/suggest.ts";
import { misfit } from "../expressions/schema-fit.ts";
import { toText } from "../expressions/template.ts";
import type { Template, Variables } from "../expressions/types.ts";
import type { ChatMessage, ModelTask } from "./activity.ts";
import { attemptPolicy, attemptsConfig } from "./attempts.ts";
import type { NodeSite } from "./kind.ts";
import { outputSchemaConfig } from "./model-result.ts";
import { NodeError } from "./node-error.ts";

const DEFAULT_MODEL = "default";
const roleSchema = z.enum(["system", "user", "assistant"]);

/** The config keys of every node that asks a model. */
export const modelConfig = z.strictObject({
  model: z.string().min(1).optional().describe("A key of the config's models, or a configured model's id."),
  system: z.string().optional().describe("The system prompt, a template."),
  prompt: z.string().min(1).optional().describe("The user's message, a template."),
  messages: z
    .union([z.string().min(1), z.array(z.strictObject({ role: roleSchema, content: z.string() })).min(1)], {
      error: "expected a field's name, or a list of { role, content }",
    })
    .optional()
    .describe("The field that holds the conversation, or a list of messages whose contents are templates."),
  outputSchema: outputSchemaConfig.optional(),
  saveAs: z.string().min(1).optional().describe("The field that gets the reply."),
  temperature: z.number().min(0).max(2).optional(),
  maxTokens: z.number().int().positive().optional(),
  ...attemptsConfig.shape,
});
export type ModelConfig = z.infer<typeof modelConfig>;

/** Plans the request of a model node. With neither `prompt` nor `messages`, the model is shown the state. */
export function planModelCall(
  config: ModelConfig,
  site: NodeSite,
  asking: { outputSchema?: JsonSchema; instruction?: string },
): (variables: Variables, state: JsonObject) => ModelTask {
  const model = config.model ?? DEFAULT_MODEL;
  checkModel(model, site);
  const system = config.system === undefined ? undefined : site.text(config.system, "system");
  const prompt = config.prompt === undefined ? undefined : site.text(config.prompt, "prompt");
  const conversation = config.messages === undefined ? undefined : planConversation(config.messages, site);
  const settings = {
    ...(asking.outputSchema && { outputSchema: asking.outputSchema }),
    ...(config.temperature !== undefined && { temperature: config.temperature }),
    ...(config.maxTokens !== undefined && { maxTokens: config.maxTokens }),
  };
  const policy = attemptPolicy(config);
  return (variables, state) => {
    const instructions = [system?.render(variables), asking.instruction].filter(Boolean).join("\n\n");
    const messages: ChatMessage[] = instructions ? [{ role: "system", content: instructions }] : [];
    if (conversation) messages.push(...chatMessages(conversation.render(variables)));
    if (prompt || !conversation) messages.push({ role: "user", content: toText(prompt?.render(variables) ?? state) });
    return { kind: "model", model, request: { messages, ...settings }, policy };
  };
}

/** The field that `messages` names, if it names one. */
export function conversationField(messages: ModelConfig["messages"]): string | undefined {
  return typeof messages === "string" && /^\w+$/.test(messages) ? messages : undefined;
}

function planConversation(messages: NonNullable<ModelConfig["messages"]>, site: NodeSite): Template {
  const template = site.template(conversationField(messages) ? `{{ ${messages} }}` : messages, "messages");
  if (misfit(template.type, { type: "array" }, "messages").length > 0) {
    site.error("type_mismatch", "config.messages must name a field of type messages. For plain text, use prompt.");
  }
  return template;
}

function chatMessages(value: Json): ChatMessage[] {
  if (value === null) return [];
  return (Array.isArray(value) ? value : [null]).map((message, index) => {
    const role = roleSchema.safeParse(isObject(message) ? message.role : undefined).data;
    if (role && isObject(message)) return { role, content: toText(message.content ?? null) };
    throw new NodeError("invalid_messages", `messages[${index}] needs a role of system, user or assistant.`);
  });
}

function checkModel(model: string, site: NodeSite): void {
  if (!site.catalog || site.catalog.models.has(model)) return;
  // A graph can be written to do without a model, as long as it says what happens then.
  if (model === DEFAULT_MODEL && site.edges.some((edge) => edge.on === "error")) {
    const fix = "Add models.default to the config to use a model.";
    site.warn("model_not_configured", `No default model is configured, so runs will take the error edge. ${fix}`);
    return;
  }
  const hint = didYouMean(model, site.catalog.models) || " Ask the operator to add it to the config's models.";
  site.error("unknown_model", `There is no model "${model}" that this tenant may use.${hint}`);
}
