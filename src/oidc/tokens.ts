import { errors, type JWTPayload, type JWTVerifyGetKey, type JWTVerifyResult, jwtVerify } from "jose";
import { CountersignError } from "../../schemas/errors.ts";
import type { ParsedOidc } from "../../schemas/oidc.ts";
import type { Clock } from "../engine/ports/clock.ts";
import type { Discovery } from "./discovery.ts";
import { COOLDOWN_MS } from "./remembered.ts";

export const CLOCK_TOLERANCE_SECONDS = 30;
const MAX_TOKEN_LENGTH = 16 * 1024;
const ALGORITHMS = ["RS", "PS", "ES"]
  .flatMap((family) => [256, 384, 512].map((bits) => family + bits))
  .concat("EdDSA", "Ed25519");

export interface Provider extends Discovery {
  config: ParsedOidc;
  clock: Clock;
}

export type Claims = JWTPayload & { iat: number };

/** The provider has just handed it over, so a key that is not known yet is worth a look at once. */
export async function verifyIdToken(provider: Provider, token: string): Promise<Claims> {
  return (await verify(provider, token, { name: "ID token", audience: provider.config.clientId, cooldownMs: 0 }))
    .payload;
}

export async function verifyAccessToken(provider: Provider, token: string, audience: string): Promise<Claims> {
  const name = "access token";
  const verified = await verify(provider, token, { name, audience, cooldownMs: COOLDOWN_MS });
  if (isOtherKind(verified, provider.config.clientId)) refuse(name, "it is an ID token, or another kind of token");
  if (verified.payload.cnf) refuse(name, "it is bound to a key, and only bearer tokens are taken");
  return verified.payload;
}

/** Few providers mark their access tokens as RFC 9068 asks, so the others are told apart by what only they carry. */
function isOtherKind(
  { protectedHeader: { typ = "jwt" }, payload }: JWTVerifyResult<Claims>,
  clientId: string,
): boolean {
  const type = String(typ).toLowerCase().replace("application/", "");
  if (type === "at+jwt") return false;
  return (
    type !== "jwt" ||
    [payload.aud].flat().includes(clientId) ||
    ["nonce", "at_hash", "c_hash", "events"].some((claim) => claim in payload) ||
    [payload.token_use, payload.typ].some((use) => use !== undefined && !/^(access|bearer)$/i.test(String(use)))
  );
}

async function verify(
  { config, clock, keys }: Provider,
  token: string,
  { name, audience, cooldownMs }: { name: string; audience: string; cooldownMs: number },
): Promise<JWTVerifyResult<Claims>> {
  if (token.length > MAX_TOKEN_LENGTH) refuse(name, `it is longer than ${MAX_TOKEN_LENGTH} characters`);
  const keyOf: JWTVerifyGetKey = async (header, input) => {
    try {
      return await (await keys.get())(header, input);
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      return (await keys.refresh(cooldownMs))(header, input);
    }
  };
  const verified = await jwtVerify<Claims>(token, keyOf, {
    issuer: config.issuer,
    audience,
    algorithms: ALGORITHMS,
    requiredClaims: ["exp", "iat"],
    currentDate: new Date(clock.now()),
    clockTolerance: CLOCK_TOLERANCE_SECONDS,
  }).catch((error: unknown) => {
    if (error instanceof errors.JWTExpired) refuse(name, "it has expired");
    if (error instanceof errors.JOSEError) refuse(name, error.message.slice(0, 200));
    throw error;
  });
  // Claims from the future would outrank every later word of the provider.
  const { iat } = verified.payload;
  if (!(iat >= 0 && iat <= clock.now() / 1000 + CLOCK_TOLERANCE_SECONDS)) {
    refuse(name, "its time of issue is not in the past");
  }
  return verified;
}

function refuse(name: string, reason: string): never {
  throw new CountersignError("unauthenticated", `The ${name} is refused: ${reason}.`);
}
