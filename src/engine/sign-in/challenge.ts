import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { CountersignError } from "../../../schemas/errors.ts";
import { returnToSchema } from "../../../schemas/session.ts";
import type { Challenge } from "../ports/identity.ts";

// A sign-in that is under way is stored nowhere, so strangers cannot fill the database, and any process can finish it.
// The browser keeps one secret. The state is signed with that, and the nonce and the PKCE verifier are derived from
// both, so a provider's answer is worthless in any other browser, while several tabs can sign in at once.

export const CHALLENGE_LIFETIME_MS = 10 * 60_000;
const SECRET = /^[0-9a-f]{64}$/;
const STATE = /^((\d{1,15})\.[\w-]{22}\.([\w-]{1,1400}))\.([\w-]{43})$/;

/** The browser's secret if it has one, else a new one. */
export function browserSecretOf(held: string | undefined): string {
  return held !== undefined && SECRET.test(held) ? held : randomBytes(32).toString("hex");
}

export function newChallenge(secret: string, returnTo: string, now: number): Challenge {
  const expiry = Math.floor(now) + CHALLENGE_LIFETIME_MS;
  const body = [expiry, randomBytes(16).toString("base64url"), Buffer.from(returnTo).toString("base64url")].join(".");
  return challengeOf(secret, body);
}

/** The challenge that a state belongs to. Refuses one that another browser was given, or that has expired. */
export function resumeChallenge(
  secret: string | undefined,
  state: string,
  now: number,
): Challenge & { returnTo: string } {
  const [, body, expiry, path = ""] = STATE.exec(state) ?? [];
  const challenge = body && secret && SECRET.test(secret) ? challengeOf(secret, body) : undefined;
  if (!challenge || !timingSafeEqual(Buffer.from(challenge.state), Buffer.from(state)) || Number(expiry) <= now) {
    throw new CountersignError(
      "unauthenticated",
      "This sign-in was not started in this browser at this address, or has taken too long. Start again.",
    );
  }
  return { ...challenge, returnTo: returnToSchema.safeParse(Buffer.from(path, "base64url").toString()).data ?? "/" };
}

function challengeOf(secret: string, body: string): Challenge {
  const derive = (use: string): string => createHmac("sha256", secret).update(`${use} ${body}`).digest("base64url");
  return { state: `${body}.${derive("state")}`, nonce: derive("nonce"), codeVerifier: derive("verifier") };
}
