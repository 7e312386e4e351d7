import { z } from "zod";
import { createRedactor } from "../config/redact.ts";
import type { CallResult } from "../engine/ports/calls.ts";
import { causeChain } from "../tools/errors.ts";
import type { Endpoint } from "./ask.ts";
import { finalFailure, ReplyTooLargeError } from "./failures.ts";
import { endpointFetch } from "./fetch.ts";

const MAX_ID_LENGTH = 512;

const entriesSchema = z.array(z.object({ id: z.string() }));
/** Ollama with no models says null, and some servers give the bare list. */
const listSchema = z.union([entriesSchema, z.object({ data: entriesSchema.nullable() }).transform(({ data }) => data)]);

/** The ids of the models that an endpoint's server has. Designers read a failure, so it quotes no address and no body. */
export async function discover(endpoint: Endpoint, signal: AbortSignal): Promise<CallResult<string[]>> {
  const failure = (message: string): CallResult<never> => finalFailure("model_unavailable", message);
  try {
    const response = await endpointFetch(endpoint)(`${endpoint.baseUrl.replace(/\/+$/, "")}/models`, { signal });
    if (!response.ok) {
      await response.body?.cancel();
      return failure(`It answered ${response.status}.`);
    }
    const redact = createRedactor([endpoint.apiKey ?? ""]);
    const ids = (listSchema.parse(await response.json()) ?? []).map(({ id }) => id);
    // Local servers are often given their own name, or "none", as a key. Only a real one is worth hiding.
    const shown = (endpoint.apiKey?.length ?? 0) >= 16 ? ids.map(redact) : ids;
    return { kind: "ok", value: shown.filter((id) => id !== "" && id.length <= MAX_ID_LENGTH) };
  } catch (error) {
    if (signal.aborted) return failure("It did not answer in time.");
    if (error instanceof SyntaxError || error instanceof z.ZodError) return failure("Its answer is no list of models.");
    const causes = causeChain(error);
    if (causes.some((cause) => cause instanceof ReplyTooLargeError)) return failure("Its answer is too large.");
    const code = causes.find((cause) => typeof cause.code === "string")?.code;
    return failure(`It cannot be reached${code ? ` (${code})` : ""}.`);
  }
}
