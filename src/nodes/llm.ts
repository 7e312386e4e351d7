import type { z } from "zod";
import type { ModelOutput } from "./activity.ts";
import { assistantMessage } from "./chat/messages.ts";
import { offeredGraphs } from "./chat/offer-config.ts";
import { planOffers } from "./chat/offers.ts";
import { withProfile } from "./chat/profile.ts";
import { checkConversation, DEFAULT_CONVERSATION } from "./chat/running-calls.ts";
import {
  conversationField,
  planSingleRequest,
  type SingleRequestConfig,
  singleRequestConfig,
} from "./chat/single-request.ts";
import type { NodeKind, NodePlan, NodeSite } from "./kind.ts";
import { offeringConfig, planModel } from "./model-call.ts";
import { fieldsImpliedByResult, planModelResult } from "./model-result.ts";
import { NodeError } from "./node-error.ts";

const config = singleRequestConfig.extend(offeringConfig.shape);
type Config = z.infer<typeof config>;

export const llm: NodeKind<Config> = {
  type: "llm",
  displayName: "Model call",
  description: "Asks a model once: for text, for JSON of a given shape, or for the calls that it would make.",
  possibleOutcomes: ["done", "tool_calls", "error"],
  config,
  references: offeredGraphs,
  impliedFields(config, graph) {
    const field = conversationField(config.messages ?? (config.tools && DEFAULT_CONVERSATION));
    return [...(field ? [[field, "messages"] as [string, "messages"]] : []), ...fieldsImpliedByResult(config, graph)];
  },
  plan(given, site) {
    const config = withProfile(given, site);
    if (config.tools) return planProposal(config, site);
    if (config.prompt === undefined && config.messages === undefined) {
      site.error("missing_key", "The model has nothing to answer. Add config.prompt or config.messages.");
    }
    const conversation = conversationField(config.messages);
    const continuesChat = !config.outputSchema && conversation && site.field(conversation)?.reducer === "messages";
    const saveAs = config.saveAs ?? (continuesChat ? conversation : undefined);
    if (!saveAs && !config.outputSchema) {
      site.warn("unused_output", "The reply is kept only in the trace. Add config.saveAs to keep it in a field.");
    }
    return planModelReply({ ...config, saveAs }, site);
  },
};

/** Plans a node that asks a model and writes its reply to the state. */
export function planModelReply(config: SingleRequestConfig, site: NodeSite): NodePlan {
  const result = planModelResult(config, site);
  const model = planModel(config, site, result);
  return {
    outcomes: [
      { name: "done", writes: result.writes },
      { name: "error", optional: true },
    ],
    prompt: planSingleRequest(config, site, model),
    work: {
      mode: "invoked",
      actor: "model",
      start: () => model.task(),
      finish: (reply: ModelOutput) => ({ outcome: "done", updates: result.updates(reply) }),
    },
  };
}

/** The reply, with whatever calls it proposes, joins the conversation, where a `tools` node finds them. */
function planProposal(config: Config, site: NodeSite): NodePlan {
  const field = conversationField(config.messages ?? DEFAULT_CONVERSATION) ?? DEFAULT_CONVERSATION;
  if (config.messages !== undefined && config.messages !== field) {
    site.error(
      "invalid_value",
      "With tools, config.messages must be the name of a field, which gets the proposed calls.",
    );
  }
  checkConversation(field, site);
  const offers = planOffers(config.tools ?? [], site, false);
  const result = planModelResult({ ...config, saveAs: config.saveAs === field ? undefined : config.saveAs }, site);
  const model = planModel(config, site, { outputSchema: result.outputSchema, offers });
  const isForced = config.toolChoice !== undefined && config.toolChoice !== "auto";
  return {
    outcomes: [
      { name: "done", optional: isForced, writes: [{ field }, ...result.writes] },
      { name: "tool_calls", optional: offers.byName.size === 0, writes: [{ field }] },
      { name: "error", optional: true },
    ],
    toolbox: { offers, conversation: field },
    prompt: planSingleRequest({ ...config, messages: field }, site, model),
    work: {
      mode: "invoked",
      actor: "model",
      start: (variables) => model.task(model.userMessage(variables)),
      finish(reply: ModelOutput) {
        const asked = typeof reply.note === "string" ? [{ role: "user", content: reply.note }] : [];
        const said = { [field]: [...asked, assistantMessage(reply)] };
        if (reply.toolCalls?.length) return { outcome: "tool_calls", updates: said };
        if (isForced && !site.edges.some(({ on = "done" }) => on === "done")) {
          throw new NodeError("invalid_model_output", "The model had to call a tool, and answered instead.");
        }
        return { outcome: "done", updates: { ...result.updates(reply), ...said } };
      },
    },
  };
}
