import { isObject } from "../../../schemas/json.ts";
import type { NodeSite } from "../kind.ts";
import type { OfferConfig } from "./offer-config.ts";

interface Profiled {
  profile?: string;
  model?: string;
  system?: string;
  temperature?: number;
  maxTokens?: number;
  tools?: OfferConfig[];
}

/** A node's config with its profile's settings wherever it has none of its own. */
export function withProfile<Config extends Profiled>(config: Config, site: NodeSite, inheritsTools = false): Config {
  const profile = config.profile === undefined ? undefined : site.profile(config.profile);
  if (!profile) return config;
  const { provider, model, systemPrompt, temperature, maxTokens, tools: allowed } = profile;
  for (const offer of allowed ? (config.tools ?? []) : []) {
    const {
      graph,
      name = graph,
      hosted,
    } = isObject(offer) ? (offer as Record<string, unknown>) : { name: offer, graph: undefined, hosted: undefined };
    const used = graph ?? name ?? hosted;
    if (typeof used === "string" && !allowed?.includes(used)) {
      site.error(
        "tool_not_in_profile",
        `The profile "${config.profile}" does not allow "${used}". Add it there, or remove it here.`,
      );
    }
  }
  return {
    ...config,
    model: config.model ?? (model && provider ? `${provider}/${model}` : (model ?? "default")),
    system: [systemPrompt, config.system].filter(Boolean).join("\n\n") || undefined,
    temperature: config.temperature ?? temperature,
    maxTokens: config.maxTokens ?? maxTokens,
    tools: config.tools ?? (inheritsTools ? allowed : undefined),
  };
}
