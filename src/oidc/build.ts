import type { ParsedConfig } from "../../schemas/config.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { CALLBACK_PATH } from "../../schemas/sign-in-protocol.ts";
import { configError } from "../config/error.ts";
import { readSecret } from "../config/secrets.ts";
import type { Clock } from "../engine/ports/clock.ts";
import type { IdentityProvider } from "../engine/ports/identity.ts";
import type { Logger } from "../engine/ports/logger.ts";
import { identityOf } from "./claims.ts";
import type { Registration } from "./code-flow.ts";

/** Anyone can cause an exchange, and each holds a connection to the provider. */
const MAX_EXCHANGES = 64;

/** The config's provider, if it has one. Nothing is loaded or fetched until someone signs in or sends a token. */
export function buildIdentityProvider(
  { oidc: config, publicUrl }: Pick<ParsedConfig, "oidc" | "publicUrl">,
  clock: Clock,
  logger: Logger,
): IdentityProvider | undefined {
  if (!config) return undefined;
  if (publicUrl === undefined) {
    throw configError("config.publicUrl", "oidc needs it, to tell the provider where to send people back to.");
  }
  const { audience } = config;
  const clientSecret = Object.hasOwn(config, "clientSecret")
    ? readSecret(config.clientSecret, "config.oidc.clientSecret")
    : undefined;
  let loading: Promise<Registration> | undefined;
  const registration = (): Promise<Registration> => {
    loading ??= import("./discovery.ts").then(({ discover }) => ({
      ...discover(config.issuer, clock, logger),
      ...{ config, clock, logger, clientSecret, redirectUri: publicUrl + CALLBACK_PATH },
    }));
    return loading;
  };
  let exchanges = 0;

  return {
    managesRoles: config.claims.roles !== undefined,
    async authorizationUrl(challenge) {
      return (await import("./code-flow.ts")).authorizationUrl(await registration(), challenge);
    },
    async exchange(answer, challenge) {
      if (exchanges >= MAX_EXCHANGES) {
        const message = `${MAX_EXCHANGES} sign-ins are waiting for the identity provider. Try again in a moment.`;
        throw new CountersignError("rate_limited", message, { retryAfterSeconds: 1 });
      }
      exchanges += 1;
      try {
        const { exchange } = await import("./code-flow.ts");
        return identityOf(config, await exchange(await registration(), answer, challenge));
      } finally {
        exchanges -= 1;
      }
    },
    ...(audience !== undefined && {
      async verifyAccessToken(token: string) {
        const { verifyAccessToken } = await import("./tokens.ts");
        const claims = await verifyAccessToken(await registration(), token, audience);
        return identityOf(config, { sources: [claims], issuedAtSeconds: claims.iat, complete: false });
      },
    }),
  };
}
