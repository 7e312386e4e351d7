import type { Json } from "../../schemas/json.ts";
import type { Limits } from "../../schemas/limits.ts";
import type { Delivery, Handshake, Reply } from "../engine/ports/triggers.ts";

/** An event as its provider meant it, out of any envelope. */
export interface Message {
  /** What its redeliveries share. It must come from bytes that the signature covers. */
  id: string;
  body: Json;
  /** Left out, the provider takes any 2xx answer. */
  reply?: (runId: string | null) => Reply;
}

/** Checks that a delivery is signed and recent, and only then reads it. Throws to refuse. */
export type Open = (delivery: Delivery, now: number, limits: Limits) => Message | Handshake;

/** One provider's format. Any of the secrets may have signed. One that cannot be a secret is a config error. */
export type Scheme = (secrets: string[], place: string) => Open;

export function defaultReply(runId: string | null): Reply {
  return { status: runId === null ? 200 : 202, body: { runId } };
}
