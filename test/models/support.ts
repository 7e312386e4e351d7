import { readSecret } from "../../src/config/secrets.ts";
import { buildModels } from "../../src/models/build.ts";
import { parseConfig } from "../config/support.ts";

export function complete(model, request = {}, { limits = {}, ...options } = {}) {
  const [built] = buildModels(parseConfig({ models: { m: model }, limits }), readSecret);
  return built.complete(
    { messages: [{ role: "user", content: "Hello" }], ...request },
    { signal: new AbortController().signal, onDelta() {}, ...options },
  );
}
