import { createHmac, timingSafeEqual } from "node:crypto";
import { CountersignError } from "../../schemas/errors.ts";
import { configError } from "../config/error.ts";

const WINDOW_SECONDS = 300;

export interface Signed {
  /** What is signed ahead of the body. It comes from headers, which hold one character for each byte that arrived. */
  prefix: string;
  body: Uint8Array;
  /** The signatures that the delivery carries. One match is enough. */
  given: string[];
  /** How the provider writes an HMAC-SHA256. */
  format(mac: Buffer): string;
}

export function checkSignature(keys: Buffer[], { prefix, body, given, format }: Signed): void {
  const candidates = given.map((signature) => Buffer.from(signature));
  const isSigned = keys.some((key) => {
    const expected = Buffer.from(format(createHmac("sha256", key).update(prefix, "latin1").update(body).digest()));
    return candidates.some((candidate) => candidate.length === expected.length && timingSafeEqual(candidate, expected));
  });
  if (!isSigned) refuse("The signature does not match. Check the secret, and sign the body exactly as it is sent.");
}

/** Refuses a signed time that is too far from `now`, either way. `name` says where it stands. */
export function checkTimestamp(timestamp: string, now: number, name: string): void {
  if (!/^\d{1,15}$/.test(timestamp)) refuse(`${name} must be whole seconds since 1970.`);
  if (Math.abs(Math.floor(now / 1000) - Number(timestamp)) > WINDOW_SECONDS) {
    refuse(`${name} is more than five minutes from the server's time. Sign each delivery anew.`);
  }
}

export function requireHeader(headers: Headers, name: string): string {
  return headers.get(name) || refuse(`The ${name} header is missing.`);
}

/** The keys of a provider that signs with the secret's own text. */
export function textKeys(secrets: string[], place: string): Buffer[] {
  if (secrets.every((secret) => secret === secret.trim())) return secrets.map((secret) => Buffer.from(secret));
  throw configError(place, "it has a space or a line break at one end, which would become part of the key. Remove it.");
}

export function refuse(message: string): never {
  throw new CountersignError("invalid_signature", message);
}
