import { z } from "zod";
import type { Json, JsonObject } from "../../../schemas/json.ts";
import type { CallAnswer, ToolCallsTask } from "../activity.ts";
import type { Completion, NodePlan, NodeSite } from "../kind.ts";
import { edgeTo } from "../tool.ts";
import { messageList, missingResults, proposedCalls, resultMessage } from "./messages.ts";
import { callApprovalConfig, offersConfig } from "./offer-config.ts";
import { type Offers, planOffers } from "./offers.ts";

export const DEFAULT_CONVERSATION = "messages";

/** The config keys of every node that runs the calls that a model has proposed. */
export const runningConfig = z.strictObject({
  tools: offersConfig.optional(),
  messages: z.string().min(1).optional().meta({
    description: "The field that holds the conversation. messages unless given.",
    default: DEFAULT_CONVERSATION,
  }),
  approval: callApprovalConfig
    .optional()
    .describe("Tightens the approval of every call that a tool's floor asks about."),
  sequential: z.boolean().optional().describe("Runs the calls of one turn one by one, instead of together."),
  onToolError: z
    .union([z.enum(["report", "fail"]), z.strictObject({ message: z.string().min(1) })], {
      error: 'expected "report", "fail" or { message }',
    })
    .optional()
    .describe("Tells the model of a failed call (the default), tells it this template instead, or fails the node."),
});

export interface RunningCalls extends Pick<NodePlan, "toolbox" | "choosesEdge" | "overridesConditions"> {
  offers: Offers;
  field: string;
  start(state: JsonObject): ToolCallsTask;
  /** What one answer writes. */
  updates(answer: CallAnswer): JsonObject;
  /** How the node ends after its last answer, or without one. */
  done(goto: string | undefined): Pick<Completion, "outcome" | "choice" | "forced">;
  leave(state: JsonObject): JsonObject;
}

export function planRunning(config: z.infer<typeof runningConfig>, site: NodeSite): RunningCalls {
  const { messages: field = DEFAULT_CONVERSATION, onToolError = "report", sequential = false } = config;
  checkConversation(field, site);
  const offers = planOffers(config.tools ?? [], site, true, config.approval);
  const onError =
    typeof onToolError === "string"
      ? onToolError
      : site.text(onToolError.message, "onToolError.message", { failure: FAILURE });
  const handovers = [...offers.byName.values()].flatMap((offer) => (offer.kind === "handover" ? [offer.target] : []));
  const ordinary = site.edges.filter(({ on = "done", target }) => on === "done" && !handovers.includes(target));
  return {
    offers,
    field,
    toolbox: { offers, conversation: field, runs: { sequential, onError } },
    choosesEdge: offers.steers,
    overridesConditions: offers.steers,
    start: (state) => ({ kind: "toolCalls", calls: proposedCalls(messageList(state[field]).at(-1)) }),
    updates({ call, status, content, update = {}, goto }) {
      if (goto !== undefined) edgeTo(goto, site.edges);
      const others: Json[] = [update[field] ?? []].flat();
      return { ...update, [field]: [resultMessage(call, status, content), ...others] };
    },
    done(goto) {
      if (goto !== undefined) return { outcome: "done", choice: [edgeTo(goto, site.edges)], forced: true };
      // An edge that is there for a handover is not the way on when there is none.
      return {
        outcome: "done",
        ...(handovers.length > 0 && ordinary.length > 0 && { choice: ordinary.map(({ index }) => index) }),
      };
    },
    leave(state) {
      const missing = missingResults(messageList(state[field]));
      return missing.length > 0 ? { [field]: missing } : {};
    },
  };
}

export function checkConversation(field: string, site: NodeSite): void {
  if (site.field(field)?.reducer === "messages") return;
  const fix = `Add { "name": "${field}", "type": "messages" } to stateSchema, or name such a field in config.messages.`;
  site.error("unknown_field", `The conversation needs a field of type messages. ${fix}`);
}

const FAILURE = {
  type: "object",
  properties: { tool: { type: "string" }, code: { type: "string" }, message: { type: "string" } },
  additionalProperties: false,
};
