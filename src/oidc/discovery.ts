import { createLocalJWKSet, type JWTVerifyGetKey } from "jose";
import { z } from "zod";
import { isPrivateChannel } from "../../schemas/addresses.ts";
import { parseShape } from "../../schemas/parse.ts";
import type { Clock } from "../engine/ports/clock.ts";
import type { Logger } from "../engine/ports/logger.ts";
import { type ProviderFetch, providerFault, providerFetch } from "./fetch.ts";
import { type Remembered, remembered } from "./remembered.ts";

const endpoint = z
  .string()
  .refine((text) => URL.canParse(text) && isPrivateChannel(new URL(text)), { error: "expected an https URL" });

const metadataSchema = z.object({
  issuer: z.string(),
  authorization_endpoint: endpoint,
  token_endpoint: endpoint,
  jwks_uri: endpoint,
  userinfo_endpoint: endpoint.optional(),
  token_endpoint_auth_methods_supported: z.array(z.string()).optional(),
  id_token_signing_alg_values_supported: z.array(z.string()).optional(),
  authorization_response_iss_parameter_supported: z.boolean().optional(),
});

const keySetSchema = z.object({ keys: z.array(z.looseObject({ kty: z.string() })) });

/** What the provider publishes about itself, and the way to it. */
export interface Discovery {
  metadata: Remembered<z.infer<typeof metadataSchema>>;
  keys: Remembered<JWTVerifyGetKey>;
  fetch: ProviderFetch;
}

export function discover(issuer: string, clock: Clock, logger: Logger): Discovery {
  const fetch = providerFetch(logger);
  const read = async <T>(url: string, schema: z.ZodType<T>): Promise<T> => {
    const response = await fetch(url, { headers: { accept: "application/json" } });
    if (!response.ok) throw providerFault(logger, `${url}: status ${response.status}`);
    const parsed = parseShape(schema, await response.json().catch(() => null), "answer");
    if (!parsed.ok) throw providerFault(logger, `${url}: ${parsed.problems[0]?.message}`);
    return parsed.value;
  };
  const metadata = remembered(clock, async () => {
    const found = await read(`${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`, metadataSchema);
    if (found.issuer === issuer) return found;
    throw providerFault(logger, `It calls itself ${found.issuer.slice(0, 200)}. oidc.issuer must be exactly that.`);
  });
  const keys = remembered(clock, async () =>
    createLocalJWKSet(await read((await metadata.get()).jwks_uri, keySetSchema)),
  );
  return { metadata, keys, fetch };
}
