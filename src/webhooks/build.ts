import type { ParsedConfig, ParsedWebhook } from "../../schemas/config.ts";
import type { Json } from "../../schemas/json.ts";
import type { Limits } from "../../schemas/limits.ts";
import { DEFAULT_TENANT, foldName } from "../../schemas/principal.ts";
import { readSecrets } from "../config/secrets.ts";
import type { Webhook } from "../engine/types.ts";
import { parseJson } from "../graph/read/json.ts";
import { decodeText } from "../graph/read/text.ts";
import { compileMapping } from "./mapping.ts";
import type { Scheme } from "./scheme.ts";
import { standardScheme } from "./standard.ts";

const SCHEMES: Record<ParsedWebhook["scheme"], Scheme> = { standard: standardScheme };

/** Every webhook that a config gives, by name. A fault in one is refused with `invalid_config`. */
export function buildWebhooks({ webhooks, limits }: Pick<ParsedConfig, "webhooks" | "limits">): Map<string, Webhook> {
  return new Map(
    Object.entries(webhooks).map(([name, hook]) => [name, buildWebhook(hook, limits, `config.webhooks.${name}`)]),
  );
}

function buildWebhook(config: ParsedWebhook, limits: Limits, place: string): Webhook {
  const verify = SCHEMES[config.scheme](readSecrets(config.secret, `${place}.secret`), `${place}.secret`);
  const map = compileMapping(config.input, `${place}.input`);
  return {
    graph: config.graph,
    tenant: foldName(config.tenant ?? DEFAULT_TENANT),
    accept(delivery, now) {
      // Nothing looks inside the body until its signature holds.
      const { id } = verify(delivery, now);
      return { id, input: map(readBody(delivery.body, limits), delivery.headers) };
    },
  };
}

function readBody(bytes: Uint8Array, { maxJsonDepth }: Limits): Json {
  const name = "The body";
  const code = "malformed_request";
  return parseJson(decodeText(bytes, name, { code }), { name, maxDepth: maxJsonDepth, code });
}
