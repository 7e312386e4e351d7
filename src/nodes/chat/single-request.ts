import { z } from "zod";
import { misfit } from "../../expressions/schema-fit.ts";
import { toText } from "../../expressions/template.ts";
import type { Template } from "../../expressions/types.ts";
import type { ChatMessage } from "../activity.ts";
import type { NodePlan, NodeSite } from "../kind.ts";
import { modelConfig, type PlannedModel } from "../model-call.ts";
import { cutIndex, headLength, historyOf, trimConfig } from "./history.ts";
import { chatMessages, messageList } from "./messages.ts";

const writtenMessage = z.strictObject({ role: z.enum(["system", "user", "assistant"]), content: z.string() });

/** The config keys of a node that asks its model once. */
export const singleRequestConfig = modelConfig.extend({
  messages: z
    .union([z.string().min(1), z.array(writtenMessage).min(1)], {
      error: "expected a field's name, or a list of { role, content }",
    })
    .optional()
    .describe("The field that holds the conversation, or a list of messages whose contents are templates."),
  history: trimConfig.optional().describe("Limits how much of the conversation the model sees."),
});
export type SingleRequestConfig = z.infer<typeof singleRequestConfig>;

/** The field that `messages` names, if it names one. */
export function conversationField(messages: SingleRequestConfig["messages"]): string | undefined {
  return typeof messages === "string" && /^\w+$/.test(messages) ? messages : undefined;
}

/** With neither `prompt` nor `messages`, the model is shown the state. */
export function planSingleRequest(
  config: SingleRequestConfig,
  site: NodeSite,
  model: PlannedModel,
): NonNullable<NodePlan["prompt"]> {
  const source = config.messages === undefined ? undefined : planMessages(config.messages, site);
  const history = historyOf(config.history);
  return (variables, state) => {
    const messages = messageList(source?.render(variables));
    const head = headLength(messages);
    const shown = chatMessages([...messages.slice(0, head), ...messages.slice(cutIndex(messages, head, history))]);
    const content = model.userMessage(variables) ?? (source ? undefined : toText(state));
    const asked: ChatMessage[] = content === undefined ? [] : [{ role: "user", content }];
    return { ...model.prompt(variables), conversation: [...shown, ...asked] };
  };
}

function planMessages(messages: NonNullable<SingleRequestConfig["messages"]>, site: NodeSite): Template {
  const template = site.template(conversationField(messages) ? `{{ ${messages} }}` : messages, "messages");
  if (misfit(template.type, { type: "array" }, "messages").length > 0) {
    site.error("type_mismatch", "config.messages must name a field of type messages. For plain text, use prompt.");
  }
  return template;
}
