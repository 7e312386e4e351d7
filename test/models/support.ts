import { readSecret } from "../../src/config/secrets.ts";
import { buildModels } from "../../src/models/build.ts";
import { parseConfig } from "../config/support.ts";
import { startPeer } from "../support/http-peer.ts";

export const event = (delta, finish_reason = null) =>
  `data: ${JSON.stringify({ choices: [{ index: 0, delta, finish_reason }] })}\n\n`;
export const stream = (response) => response.writeHead(200, { "content-type": "text/event-stream" });
export const modelAt = (peer, rest) => ({ provider: "openai_compatible", model: "m", baseUrl: peer.url, ...rest });
export const answering = (text) => startPeer((_request, response) => stream(response).end(text));

export function complete(model, request = {}, { limits = {}, ...options } = {}) {
  const [built] = buildModels(parseConfig({ models: { m: model }, limits }), readSecret);
  return built.complete(
    { messages: [{ role: "user", content: "Hello" }], ...request },
    { signal: new AbortController().signal, onDelta() {}, ...options },
  );
}
