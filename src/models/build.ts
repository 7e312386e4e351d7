import type { ParsedConfig, ParsedModel } from "../../schemas/config.ts";
import { durationMs } from "../../schemas/duration.ts";
import type { Limits } from "../../schemas/limits.ts";
import { foldName } from "../../schemas/principal.ts";
import type { SecretReader } from "../config/secrets.ts";
import type { CallFailure, Model } from "../engine/ports/calls.ts";
import { addressOf } from "./address.ts";
import { type Ask, ask, type Endpoint } from "./ask.ts";
import { discover } from "./discover.ts";
import { compileHostedTools } from "./hosted-tools.ts";
import { askForJson } from "./structured.ts";

/** Every model that a config gives. */
export function buildModels(config: Pick<ParsedConfig, "models" | "limits">, readSecret: SecretReader): Model[] {
  return Object.entries(config.models).map(([key, model]) => buildModel(key, model, config.limits, readSecret));
}

export function buildModel(
  key: string,
  config: ParsedModel,
  limits: Limits,
  readSecret: SecretReader,
  addresses?: Endpoint["addresses"],
): Model {
  const place = `config.models.${key}`;
  const { provider } = config;
  const endpoint: Endpoint = {
    ...addressOf(config, place, readSecret),
    addresses,
    maxReplyBytes: limits.maxResultBytes,
    maxJsonDepth: limits.maxJsonDepth,
  };
  const hostedTools = Object.keys(config.hostedTools);
  const selectHosted = compileHostedTools(config.hostedTools, limits.maxJsonDepth, `${place}.hostedTools`);
  const lacks = (what: string): CallFailure => {
    const message = `The model "${key}" has no ${what}.`;
    return { kind: "unsent", code: "model_not_configured", message, retryable: false };
  };
  const noKey =
    provider === "openai" && endpoint.apiKey === undefined && lacks(`API key. Set OPENAI_API_KEY, or ${place}.apiKey`);
  return {
    key,
    id: config.model,
    provider,
    hostedTools,
    tenants: config.tenants?.map(foldName),
    timeoutMs: config.timeout === undefined ? undefined : durationMs(config.timeout),
    discover: async (signal) => noKey || discover(endpoint, signal),
    async complete(request, options) {
      if (noKey) return noKey;
      const unlisted = request.hostedTools?.find((name) => !hostedTools.includes(name));
      if (unlisted !== undefined) return lacks(`hosted tool "${unlisted}". Add it to ${place}.hostedTools`);
      const hosted = selectHosted(request.hostedTools ?? []);
      const { messages, outputSchema, tools = [], toolChoice } = request;
      const { temperature = config.temperature, maxTokens = config.maxTokens } = request;
      const settings = { tools, toolChoice, hosted, temperature, maxTokens };
      const askOnce: Ask = (question) => ask(endpoint, { ...question, ...settings }, options);
      if (outputSchema === undefined) return askOnce({ messages });
      const hasTools = tools.length + hosted.tools.length > 0;
      // Other servers refuse a format beside tools, or hold the model to it so that it can never call one.
      const mode = hasTools && provider !== "openai" ? "prompt" : config.structuredOutput;
      return askForJson(askOnce, messages, outputSchema, { mode, limits, hasTools });
    },
  };
}
