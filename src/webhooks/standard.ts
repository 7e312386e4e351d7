import { configError } from "../config/error.ts";
import { readBody } from "./body.ts";
import type { Open } from "./scheme.ts";
import { checkSignature, checkTimestamp, refuse, requireHeader } from "./signature.ts";

const MAX_ID_LENGTH = 256;

/**
 * Standard Webhooks with symmetric keys: an HMAC-SHA256 of `id.timestamp.body`. The reference library is not used
 * because it reads the system clock.
 */
export function standardScheme(secrets: string[], place: string): Open {
  const keys = secrets.map((secret) => decodeSecret(secret, place));
  return ({ headers, body }, now, limits) => {
    const id = requireHeader(headers, "webhook-id");
    const timestamp = requireHeader(headers, "webhook-timestamp");
    const given = requireHeader(headers, "webhook-signature").split(" ");
    if (id.length > MAX_ID_LENGTH) refuse(`The webhook-id header is over ${MAX_ID_LENGTH} characters.`);
    const format = (mac: Buffer): string => `v1,${mac.toString("base64")}`;
    checkSignature(keys, { prefix: `${id}.${timestamp}.`, body, given, format });
    checkTimestamp(timestamp, now, "The webhook-timestamp header");
    return { id, body: readBody(body, limits) };
  };
}

export function decodeSecret(secret: string, place: string): Buffer {
  const encoded = secret.trim().replace(/^whsec_/, "");
  // Node skips what is not base64, which would quietly give a shorter key.
  if (/^[A-Za-z0-9+/]{2,}={0,2}$/.test(encoded)) return Buffer.from(encoded, "base64");
  throw configError(place, 'expected "whsec_" and then base64. Make one with: echo "whsec_$(openssl rand -base64 32)"');
}
