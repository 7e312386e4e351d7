import { CountersignError } from "../../schemas/errors.ts";
import { isObject } from "../../schemas/json.ts";
import { configError } from "../config/error.ts";
import { readBody } from "./body.ts";
import type { Open } from "./scheme.ts";
import { checkSignature, checkTimestamp, refuse, requireHeader, textKeys } from "./signature.ts";

/**
 * `Stripe-Signature: t=TIME,v1=HEX`, an HMAC-SHA256 of `TIME.body`, with one `v1` for each secret that is active. Unlike
 * in Standard Webhooks, the key is the whole text of the secret. Every attempt is signed anew, and keeps the event's id.
 */
export function stripeScheme(secrets: string[], place: string): Open {
  if (secrets.some((secret) => /^[prs]k_/.test(secret))) {
    throw configError(place, 'this is an API key. Give the endpoint\'s signing secret, which starts with "whsec_".');
  }
  const keys = textKeys(secrets, place);
  return ({ headers, body: bytes }, now, limits) => {
    const elements = requireHeader(headers, "Stripe-Signature").split(",");
    const timestamp = elements.find((element) => element.startsWith("t="))?.slice(2);
    if (timestamp === undefined) refuse("The Stripe-Signature header has no t= element.");
    const format = (mac: Buffer): string => `v1=${mac.toString("hex")}`;
    checkSignature(keys, { prefix: `${timestamp}.`, body: bytes, given: elements, format });
    checkTimestamp(timestamp, now, "The time in the Stripe-Signature header");
    const body = readBody(bytes, limits);
    if (isObject(body) && typeof body.id === "string" && body.id !== "") return { id: body.id, body };
    throw new CountersignError("malformed_request", "The body is not a Stripe event, since it has no id.");
  };
}
