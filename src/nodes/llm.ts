import type { ModelOutput } from "./activity.ts";
import type { NodeKind, NodePlan, NodeSite } from "./kind.ts";
import { conversationField, type ModelConfig, modelConfig, planModelCall } from "./model-call.ts";
import { fieldsImpliedByResult, planModelResult } from "./model-result.ts";

export const llm: NodeKind<ModelConfig> = {
  type: "llm",
  displayName: "Model call",
  description: "Asks a model once, for text or for JSON of a given shape.",
  config: modelConfig,
  impliedFields: fieldsImpliedByResult,
  plan(config, site) {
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
export function planModelReply(config: ModelConfig, site: NodeSite): NodePlan {
  const result = planModelResult(config, site);
  return {
    outcomes: [
      { name: "done", writes: result.writes },
      { name: "error", optional: true },
    ],
    work: {
      mode: "invoked",
      actor: "model",
      start: planModelCall(config, site, result),
      finish: (reply: ModelOutput) => ({ outcome: "done", updates: result.updates(reply) }),
    },
  };
}
