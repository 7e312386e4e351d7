import * as client from "openid-client";
import { CountersignError, messageOf } from "../../schemas/errors.ts";
import type { Challenge } from "../engine/ports/identity.ts";
import type { Logger } from "../engine/ports/logger.ts";
import type { Statement } from "./claims.ts";
import { providerFault } from "./fetch.ts";
import { CLOCK_TOLERANCE_SECONDS, type Provider, verifyIdToken } from "./tokens.ts";

export interface Registration extends Provider {
  redirectUri: string;
  clientSecret: string | undefined;
  logger: Logger;
}

export async function authorizationUrl(registration: Registration, challenge: Challenge): Promise<string> {
  return client.buildAuthorizationUrl(await configure(registration), {
    redirect_uri: registration.redirectUri,
    scope: [...new Set(["openid", ...registration.config.scopes])].join(" "),
    state: challenge.state,
    nonce: challenge.nonce,
    code_challenge: await client.calculatePKCECodeChallenge(challenge.codeVerifier),
    code_challenge_method: "S256",
  }).href;
}

/** The provider's tokens are read here, and kept nowhere. */
export async function exchange(
  registration: Registration,
  answer: URLSearchParams,
  { state, nonce, codeVerifier }: Challenge,
): Promise<Statement> {
  const configuration = await configure(registration);
  const refuse = (error: unknown): never => {
    throw refusalOf(error, registration.logger);
  };
  const tokens = await client
    .authorizationCodeGrant(configuration, new URL(`${registration.redirectUri}?${answer}`), {
      expectedState: state,
      expectedNonce: nonce,
      pkceCodeVerifier: codeVerifier,
      idTokenExpected: true,
    })
    .catch(refuse);
  // The library has checked the claims, but leaves the signature to TLS.
  const claims = await verifyIdToken(registration, tokens.id_token ?? "");
  const userInfo = registration.config.userInfo
    ? [await client.fetchUserInfo(configuration, tokens.access_token, String(claims.sub)).catch(refuse)]
    : [];
  return { sources: [claims, ...userInfo], issuedAtSeconds: claims.iat, complete: true };
}

async function configure(registration: Registration): Promise<client.Configuration> {
  const { config, clock, clientSecret, fetch } = registration;
  const metadata = await registration.metadata.get();
  // Providers differ on how to unescape a Basic header, so the body is the surer way wherever it is offered.
  const inBody = config.clientAuth
    ? config.clientAuth === "client_secret_post"
    : metadata.token_endpoint_auth_methods_supported?.includes("client_secret_post");
  const withSecret = inBody ? client.ClientSecretPost : client.ClientSecretBasic;
  const time = {
    [client.clockSkew]: Math.round((clock.now() - Date.now()) / 1000),
    [client.clockTolerance]: CLOCK_TOLERANCE_SECONDS,
  };
  const auth = clientSecret === undefined ? client.None() : withSecret(clientSecret);
  const configuration = new client.Configuration(metadata, config.clientId, time, auth);
  configuration[client.customFetch] = (url, init) => fetch(url, init as RequestInit);
  // Discovery has already refused http anywhere but on loopback.
  client.allowInsecureRequests(configuration);
  return configuration;
}

function refusalOf(error: unknown, logger: Logger): CountersignError {
  const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
  if (cause instanceof CountersignError) return cause;
  if (error instanceof client.WWWAuthenticateChallengeError) {
    return providerFault(logger, `It answered ${error.status}. Check oidc.clientId, clientSecret and clientAuth.`);
  }
  if (error instanceof client.AuthorizationResponseError || error instanceof client.ResponseBodyError) {
    const code = /^\w{1,60}$/.test(error.error) ? error.error : "an error";
    return code === "invalid_client"
      ? providerFault(logger, "It answered invalid_client. Check oidc.clientId, clientSecret and clientAuth.")
      : new CountersignError("unauthenticated", `The identity provider did not sign you in: it answered ${code}.`);
  }
  logger.warn({ cause: messageOf(cause) }, "an answer of the identity provider was refused");
  return new CountersignError("unauthenticated", "The identity provider's answer was refused. The log has the cause.");
}
