import type { ParsedEmbedding } from "../../schemas/data-config.ts";
import type { Limits } from "../../schemas/limits.ts";
import { createRedactor } from "../config/redact.ts";
import type { SecretReader } from "../config/secrets.ts";
import type { CallResult } from "../engine/ports/calls.ts";
import { addressOf } from "./address.ts";
import type { Endpoint } from "./ask.ts";
import { finalFailure, modelFailure } from "./failures.ts";
import { endpointFetch } from "./fetch.ts";

export interface Embedder {
  /** Vectors are comparable only if this is the same. */
  id: string;
  /** One vector for each text, from one request. Never rejects. */
  embed(texts: string[], signal: AbortSignal): Promise<CallResult<number[][]>>;
}

const TIMEOUT_MS = 120_000;
const MAX_REPLY_BYTES = 16 * 1024 * 1024;

export function buildEmbedder(
  config: ParsedEmbedding,
  place: string,
  limits: Limits,
  readSecret: SecretReader,
): Embedder {
  const endpoint = {
    ...addressOf(config, place, readSecret),
    maxReplyBytes: MAX_REPLY_BYTES,
    maxJsonDepth: limits.maxJsonDepth,
  };
  const redact = createRedactor([endpoint.apiKey ?? ""]);
  return {
    id: JSON.stringify([endpoint.baseUrl, endpoint.model, config.dimensions]),
    async embed(texts, signal) {
      if (config.provider === "openai" && endpoint.apiKey === undefined) {
        const message = `The embedding model has no API key. Set OPENAI_API_KEY, or ${place}.apiKey.`;
        return finalFailure("model_not_configured", message);
      }
      try {
        const vectors = await request(endpoint, config.dimensions, texts, signal);
        if (vectors.every((vector) => isVector(vector) && vector.length === vectors[0]?.length)) {
          return { kind: "ok", value: vectors };
        }
        return finalFailure("model_rejected", `The reply holds no usable vectors. Is ${place} an embedding model?`);
      } catch (error) {
        return modelFailure(error, signal, redact);
      }
    },
  };
}

async function request(
  endpoint: Endpoint,
  dimensions: number | undefined,
  texts: string[],
  signal: AbortSignal,
): Promise<number[][]> {
  const { OpenAIEmbeddings } = await import("@langchain/openai");
  const send = endpointFetch(endpoint);
  // LangChain passes no signal on to an embedding request.
  const stop = new AbortController();
  const abort = (): void => stop.abort();
  const timer = setTimeout(abort, TIMEOUT_MS);
  signal.addEventListener("abort", abort);
  try {
    signal.throwIfAborted();
    return await new OpenAIEmbeddings({
      model: endpoint.model,
      dimensions,
      // Otherwise the client asks for base64, and misreads the numbers that compatible servers send all the same.
      encodingFormat: "float",
      // The real key is added in `fetch`.
      apiKey: "unused",
      maxRetries: 0,
      configuration: {
        baseURL: endpoint.baseUrl,
        fetch: (url, init) => send(url, { ...init, signal: stop.signal }),
        logLevel: "off",
      },
    }).embedDocuments(texts);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener("abort", abort);
  }
}

function isVector(value: unknown): boolean {
  return Array.isArray(value) && value.length > 0 && value.every(Number.isFinite);
}
