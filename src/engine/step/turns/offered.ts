import { isObject, type JsonSchema } from "../../../../schemas/json.ts";
import { pinName } from "../../../graph/children.ts";
import type { ChatMessage, OfferedTool } from "../../../nodes/activity.ts";
import type { Offer } from "../../../nodes/chat/offers.ts";
import type { Prompt } from "../../../nodes/kind.ts";
import { toolOf } from "../calls.ts";
import type { WorkingRun } from "../working-run.ts";
import { mostRelevant } from "./relevance.ts";

/** The tools that a model is told of in one request. Throws a `NodeError`. */
export function offeredTools(
  run: WorkingRun,
  nodeId: string,
  { offers, conversation, settings }: Prompt,
): OfferedTool[] | undefined {
  if (!offers) return undefined;
  const all = [...offers.offers.byName.values()];
  const tools = all.map((offer) => describe(run, nodeId, offer));
  if (offers.maxTools === undefined) return tools;
  // Asking a person and handing over suit any subject, so they are always there.
  const forced = isObject(settings.toolChoice) ? settings.toolChoice.name : undefined;
  const isStanding = (index: number): boolean =>
    ["question", "handover"].includes(all[index]?.kind ?? "") || all[index]?.name === forced;
  const chosen = mostRelevant(
    tools.filter((_, index) => !isStanding(index)),
    subjectOf(conversation),
    offers.maxTools,
  );
  return tools.filter((tool, index) => isStanding(index) || chosen.includes(tool));
}

/** The arguments of an offer that are the model's to choose. */
export function openInput(input: JsonSchema, hidden: string[]): JsonSchema {
  const properties = Object.entries(isObject(input.properties) ? input.properties : {}).filter(
    ([name]) => !hidden.includes(name),
  );
  const required = Array.isArray(input.required) ? input.required.filter((name) => !hidden.includes(String(name))) : [];
  const { $schema: _dialect, ...rest } = input;
  return { ...rest, type: "object", properties: Object.fromEntries(properties), required };
}

function describe(run: WorkingRun, nodeId: string, offer: Offer): OfferedTool {
  const told = (usual: string, input: JsonSchema): OfferedTool => ({
    name: offer.name,
    description: offer.description ?? usual,
    input,
  });
  switch (offer.kind) {
    case "tool": {
      const tool = toolOf(run, offer.tool);
      return told(tool.description, openInput(tool.input, [...offer.bound.names, ...(tool.bound ?? [])]));
    }
    case "graph": {
      const child = run.program.offeredGraphs.get(pinName(nodeId, offer.name));
      return told(
        child?.description ?? `Runs the process ${offer.graph}.`,
        openInput(child?.input ?? {}, offer.bound.names),
      );
    }
    case "handover":
      return told(`Hands the conversation over to ${run.node(offer.target).label ?? offer.target}.`, openInput({}, []));
    case "question": {
      const fields = {
        type: "array",
        items: { type: "string", enum: offer.fields },
        description: "The facts to ask for.",
      };
      const properties = { question: { type: "string" }, ...(offer.fields.length > 0 && { fields }) };
      return told("Asks a person a question, and waits for the answer.", {
        type: "object",
        properties,
        required: ["question"],
      });
    }
  }
}

/** The latest thing that the user has said, and all that has followed it. */
function subjectOf(conversation: ChatMessage[]): string {
  const from = Math.max(
    0,
    conversation.findLastIndex(({ role }) => role === "user"),
  );
  return conversation
    .slice(from)
    .slice(0, 20)
    .map(({ content }) => content.slice(0, 2000))
    .join(" ");
}
