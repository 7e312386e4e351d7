import { createHmac, timingSafeEqual } from "node:crypto";
import { CountersignError } from "../../schemas/errors.ts";
import { configError } from "../config/error.ts";
import type { Verify } from "./scheme.ts";

const WINDOW_SECONDS = 300;
const MAX_ID_LENGTH = 256;

/**
 * Standard Webhooks with symmetric keys: an HMAC-SHA256 of `id.timestamp.body`. The reference library is not used
 * because it reads the system clock.
 */
export function standardScheme(secrets: string[], place: string): Verify {
  const keys = secrets.map((secret) => decodeSecret(secret, place));
  return ({ headers, body }, now) => {
    const header = (name: string): string => headers.get(name) || refuse(`The ${name} header is missing.`);
    const [id, timestamp, signatures] = [
      header("webhook-id"),
      header("webhook-timestamp"),
      header("webhook-signature"),
    ];
    if (id.length > MAX_ID_LENGTH) refuse(`The webhook-id header is over ${MAX_ID_LENGTH} characters.`);
    if (!/^\d{1,15}$/.test(timestamp)) refuse("The webhook-timestamp header must be whole seconds since 1970.");

    // Headers hold one character for each byte that arrived.
    const prefix = Buffer.from(`${id}.${timestamp}.`, "latin1");
    const given = signatures.split(" ").map((signature) => Buffer.from(signature));
    const signed = keys.some((key) => {
      const expected = Buffer.from(`v1,${createHmac("sha256", key).update(prefix).update(body).digest("base64")}`);
      return given.some((signature) => signature.length === expected.length && timingSafeEqual(signature, expected));
    });
    if (!signed) refuse("The signature does not match. Check the secret, and sign the body exactly as it is sent.");
    if (Math.abs(Math.floor(now / 1000) - Number(timestamp)) > WINDOW_SECONDS) {
      refuse("The webhook-timestamp is more than five minutes from the server's time. Sign each delivery anew.");
    }
    return { id };
  };
}

export function decodeSecret(secret: string, place: string): Buffer {
  const encoded = secret.trim().replace(/^whsec_/, "");
  // Node skips what is not base64, which would quietly give a shorter key.
  if (/^[A-Za-z0-9+/]{2,}={0,2}$/.test(encoded)) return Buffer.from(encoded, "base64");
  throw configError(place, 'expected "whsec_" and then base64. Make one with: echo "whsec_$(openssl rand -base64 32)"');
}

function refuse(message: string): never {
  throw new CountersignError("invalid_signature", message);
}
