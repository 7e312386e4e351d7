import { isObject } from "../../schemas/json.ts";
import { digestOf } from "../engine/digest.ts";
import { readBody } from "./body.ts";
import { defaultReply, type Open } from "./scheme.ts";
import { checkSignature, requireHeader, textKeys } from "./signature.ts";

/**
 * GitHub signs the body and nothing else: no time, no event name and not `X-GitHub-Delivery`. Whoever has captured a
 * delivery can send it under any id, so the payload itself is the id.
 */
export function githubScheme(secrets: string[], place: string): Open {
  const keys = textKeys(secrets, place);
  return ({ headers, body: bytes }, _now, limits) => {
    const given = [requireHeader(headers, "X-Hub-Signature-256")];
    checkSignature(keys, { prefix: "", body: bytes, given, format: (mac) => `sha256=${mac.toString("hex")}` });
    const body = readBody(bytes, limits, "payload");
    // A ping stays one under another event's name.
    const isPing = headers.get("X-GitHub-Event") === "ping" || (isObject(body) && "zen" in body && "hook_id" in body);
    return isPing ? { handshake: defaultReply(null) } : { id: digestOf(body), body };
  };
}
