import { z } from "zod";
import type { Json, JsonSchema } from "../../schemas/json.ts";
import { didYouMean } from "../../schemas/suggest.ts";
import type { Variables } from "../expressions/types.ts";
import type { ModelTask } from "./activity.ts";
import { attemptPolicy, attemptsConfig } from "./attempts.ts";
import { offersConfig } from "./chat/offer-config.ts";
import type { Offers } from "./chat/offers.ts";
import type { NodeSite, Prompt } from "./kind.ts";
import { outputSchemaConfig } from "./model-result.ts";

const DEFAULT_MODEL = "default";

/** The config keys of every node that asks a model. */
export const modelConfig = z.strictObject({
  model: z.string().min(1).optional().describe("A key of the config's models, or a configured model's id."),
  profile: z.string().min(1).optional().describe("An agent profile, which gives whatever the node leaves out."),
  system: z.string().optional().describe("The system prompt, a template."),
  prompt: z.string().min(1).optional().describe("The user's message, a template."),
  memory: z
    .string()
    .min(1)
    .optional()
    .describe("A namespace of long-term memory to add to the system prompt. A template."),
  outputSchema: outputSchemaConfig.optional(),
  saveAs: z.string().min(1).optional().describe("The field that gets the reply."),
  temperature: z.number().min(0).max(2).optional(),
  maxTokens: z.number().int().positive().optional(),
  ...attemptsConfig.shape,
});

/** The config keys of a node that tells its model of tools. */
export const offeringConfig = z.strictObject({
  tools: offersConfig.optional(),
  toolChoice: z.string().min(1).optional().describe("auto, required, or the name of the one tool to call."),
  maxTools: z
    .number()
    .int()
    .positive()
    .optional()
    .describe("Offers only this many tools each turn, the most relevant."),
});

type Config = z.infer<typeof modelConfig> & z.infer<typeof offeringConfig>;

export interface PlannedModel {
  task(note?: Json): ModelTask;
  /** All of a request but its conversation. */
  prompt(variables: Variables): Prompt;
  userMessage(variables: Variables): string | undefined;
}

export function planModel(
  config: Config,
  site: NodeSite,
  { outputSchema, instruction, offers }: { outputSchema?: JsonSchema; instruction?: string; offers?: Offers },
): PlannedModel {
  const { model = DEFAULT_MODEL, temperature, maxTokens, maxTools } = config;
  // Without its profile there is no telling which model the node means.
  if (config.model ?? !config.profile) checkModel(model, offers?.hosted ?? [], site);
  const [system, prompt, memory] = (["system", "prompt", "memory"] as const).map((key) =>
    config[key] === undefined ? undefined : site.text(config[key], key),
  );
  const hostedTools = offers?.hosted.length ? offers.hosted : undefined;
  const settings = {
    outputSchema,
    temperature,
    maxTokens,
    hostedTools,
    toolChoice: toolChoiceOf(config, offers, site),
  };
  const policy = attemptPolicy(config);
  return {
    task: (note) => ({ kind: "model", model, policy, note }),
    prompt: (variables) => ({
      system: [system?.render(variables), instruction].filter(Boolean).join("\n\n"),
      recall: memory?.render(variables) as string | undefined,
      conversation: [],
      offers: offers?.byName.size ? { offers, maxTools } : undefined,
      settings,
    }),
    userMessage: (variables) => prompt?.render(variables) as string | undefined,
  };
}

function toolChoiceOf(
  { toolChoice }: Config,
  offers: Offers | undefined,
  site: NodeSite,
): Prompt["settings"]["toolChoice"] {
  if (toolChoice === undefined || toolChoice === "auto") return undefined;
  const all = [...(offers?.byName.values() ?? [])];
  if (toolChoice === "required" && all.length > 0) return toolChoice;
  const offer = all.find((offer) => offer.name === toolChoice || (offer.kind === "tool" && offer.tool === toolChoice));
  if (offer) return { name: offer.name };
  const hint =
    didYouMean(
      toolChoice,
      all.map(({ name }) => name),
    ) || " Add it to config.tools.";
  site.error("invalid_value", `config.toolChoice is "${toolChoice}", but the node offers no such tool.${hint}`);
  return undefined;
}

function checkModel(model: string, hosted: string[], site: NodeSite): void {
  if (!site.catalog) return;
  const info = site.catalog.models.get(model);
  for (const name of info ? hosted.filter((name) => !info.hostedTools?.includes(name)) : []) {
    site.error(
      "unknown_tool",
      `The operator allows no hosted tool "${name}" for the model "${model}". Ask for it in hostedTools.`,
    );
  }
  if (info || site.catalog.mayLackModels) return;
  // A graph can be written to do without a model, as long as it says what happens then.
  if (model === DEFAULT_MODEL && site.edges.some((edge) => edge.on === "error")) {
    const fix = "Add models.default to the config to use a model.";
    site.warn("model_not_configured", `No default model is configured, so runs will take the error edge. ${fix}`);
    return;
  }
  const hint = didYouMean(model, site.catalog.models.keys()) || " Ask the operator to add it to the config's models.";
  site.error("unknown_model", `There is no model "${model}" that this tenant may use.${hint}`);
}
