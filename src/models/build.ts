import type { ParsedConfig, ParsedModel } from "../../schemas/config.ts";
import { durationMs } from "../../schemas/duration.ts";
import type { Limits } from "../../schemas/limits.ts";
import { foldName } from "../../schemas/principal.ts";
import type { SecretReader } from "../config/secrets.ts";
import type { Model } from "../engine/ports/calls.ts";
import { type Ask, ask, type Endpoint } from "./ask.ts";
import { askForJson } from "./structured.ts";

const DEFAULT_BASE_URLS = { openai: "https://api.openai.com/v1", ollama: "http://127.0.0.1:11434/v1" };

/** Every model that a config gives. */
export function buildModels(config: Pick<ParsedConfig, "models" | "limits">, readSecret: SecretReader): Model[] {
  return Object.entries(config.models).map(([key, model]) => buildModel(key, model, config.limits, readSecret));
}

function buildModel(key: string, config: ParsedModel, limits: Limits, readSecret: SecretReader): Model {
  const place = `config.models.${key}`;
  const { provider } = config;
  // OpenAI's key is for OpenAI alone.
  const inheritedKey = provider === "openai" ? process.env.OPENAI_API_KEY : undefined;
  const endpoint: Endpoint = {
    model: config.model,
    baseUrl: config.baseUrl ?? DEFAULT_BASE_URLS[provider === "openai" ? "openai" : "ollama"],
    apiKey: Object.hasOwn(config, "apiKey") ? readSecret(config.apiKey, `${place}.apiKey`) : inheritedKey || undefined,
    maxReplyBytes: limits.maxResultBytes,
  };
  return {
    key,
    id: config.model,
    tenants: config.tenants?.map(foldName),
    timeoutMs: config.timeout === undefined ? undefined : durationMs(config.timeout),
    async complete(request, options) {
      if (provider === "openai" && endpoint.apiKey === undefined) {
        const message = `The model "${key}" has no API key. Set OPENAI_API_KEY, or ${place}.apiKey.`;
        return { kind: "unsent", code: "model_not_configured", message, retryable: false };
      }
      const { messages, outputSchema, temperature = config.temperature, maxTokens = config.maxTokens } = request;
      const askOnce: Ask = (question) => ask(endpoint, { ...question, temperature, maxTokens }, options);
      if (outputSchema === undefined) return askOnce({ messages });
      return askForJson(askOnce, messages, outputSchema, { mode: config.structuredOutput, limits });
    },
  };
}
