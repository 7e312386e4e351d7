import type { ParsedModel } from "../../schemas/config.ts";
import type { SecretReader } from "../config/secrets.ts";
import type { Endpoint } from "./ask.ts";

const DEFAULT_BASE_URLS = { openai: "https://api.openai.com/v1", ollama: "http://127.0.0.1:11434/v1" };

/** Where a configured model is, and the key to send there. */
export function addressOf(
  config: Pick<ParsedModel, "provider" | "model" | "baseUrl" | "apiKey">,
  place: string,
  readSecret: SecretReader,
): Pick<Endpoint, "model" | "baseUrl" | "apiKey"> {
  const { provider } = config;
  // OpenAI's key is for OpenAI alone.
  const inheritedKey = provider === "openai" ? process.env.OPENAI_API_KEY : undefined;
  return {
    model: config.model,
    baseUrl: config.baseUrl ?? DEFAULT_BASE_URLS[provider === "openai" ? "openai" : "ollama"],
    apiKey: Object.hasOwn(config, "apiKey") ? readSecret(config.apiKey, `${place}.apiKey`) : inheritedKey || undefined,
  };
}
