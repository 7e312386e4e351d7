import { CountersignError } from "../../schemas/errors.ts";
import { isObject, type JsonObject, without } from "../../schemas/json.ts";
import { digestOf } from "../engine/digest.ts";
import type { Handshake, Reply } from "../engine/ports/triggers.ts";
import { readBody } from "./body.ts";
import type { Message, Open } from "./scheme.ts";
import { checkSignature, checkTimestamp, requireHeader, textKeys } from "./signature.ts";

const EMPTY: Reply = { status: 200, body: null };
const SSL_CHECK = /^(?:\w+=[^&]*&)*ssl_check=1(?:&|$)/;
const MAX_SSL_CHECK_BYTES = 1024;

/** `X-Slack-Signature: v0=HEX`, an HMAC-SHA256 of `v0:TIME:body`, for events, slash commands and interactions. */
export function slackScheme(secrets: string[], place: string): Open {
  const keys = textKeys(secrets, place);
  return ({ headers, body: bytes }, now, limits) => {
    // Slack does not sign this one. Nothing else of its body is read, and the answer is always the same.
    if (bytes.length <= MAX_SSL_CHECK_BYTES && SSL_CHECK.test(Buffer.from(bytes).toString("latin1"))) {
      return { handshake: EMPTY };
    }
    const timestamp = requireHeader(headers, "X-Slack-Request-Timestamp");
    const given = [requireHeader(headers, "X-Slack-Signature")];
    const format = (mac: Buffer): string => `v0=${mac.toString("hex")}`;
    checkSignature(keys, { prefix: `v0:${timestamp}:`, body: bytes, given, format });
    checkTimestamp(timestamp, now, "The X-Slack-Request-Timestamp header");
    const body = readBody(bytes, limits, "payload");
    if (!isObject(body)) throw new CountersignError("malformed_request", "The body must be a JSON object or a form.");
    // `token` is the app's old verification secret, and a run's input is stored and shown.
    return messageOf(without(body, "token"), timestamp);
  };
}

function messageOf(body: JsonObject, timestamp: string): Message | Handshake {
  const { type, challenge = null, event_id: eventId, trigger_id: triggerId } = body;
  if (type === "url_verification") return { handshake: { status: 200, body: { challenge } } };
  if (type === "app_rate_limited") return { handshake: EMPTY };
  if (eventId && typeof eventId === "string") {
    return { id: eventId, body, reply: (runId) => ({ status: 200, body: { runId } }) };
  }
  // Slack takes the body of an answer to a command or an interaction as something to show.
  const id = triggerId && typeof triggerId === "string" ? triggerId : digestOf([timestamp, body]);
  return { id, body, reply: () => EMPTY };
}
