import type { JsonObject } from "../../../schemas/json.ts";

/** An HTTP request to a webhook, exactly as it arrived. */
export interface Delivery {
  headers: Headers;
  body: Uint8Array;
}

/** The answer that a provider expects. A null `body` is an empty one. */
export interface Reply {
  status: 200 | 202;
  body: JsonObject | null;
}

/** What a delivery asks for. `requester` is the person as the provider names them. */
export type Intent =
  | { type: "start"; input: JsonObject; key?: string; requester?: string }
  | { type: "signal"; name: string; payload: JsonObject; key: string };

export interface WebhookEvent {
  /** The same for a redelivery. It comes only from what the signature covers. */
  id: string;
  /** It came as a form, which has only text for numbers and booleans. */
  isForm: boolean;
  /** Undefined if the filter leaves the event out. Throws a `CountersignError` to refuse. */
  intent(): Intent | undefined;
  /** `runId` is null for an event that was left out. */
  reply(runId: string | null): Reply;
}

/** A provider's message about the endpoint itself. It wants an answer and nothing else. */
export interface Handshake {
  handshake: Reply;
}

export interface Webhook {
  graph: string;
  tenant: string;
  /** How its deliveries are signed. */
  scheme: string;
  /** What becomes of a requester who is none of the tenant's users. */
  unknownRequester: "refuse" | "accept";
  /** Checks the signature and its age, then reads the body. Throws a `CountersignError` to refuse. */
  accept(delivery: Delivery, now: number): WebhookEvent | Handshake;
}

export interface Schedule {
  graph: string;
  tenant: string;
  cron: string;
  timeZone: string;
  /** Of the moments that passed unseen, whether the latest still starts a run. */
  missed: "latest" | "skip";
  /** Changes whenever the definition does. */
  digest: string;
  /** The first moment that is later than `after`, or Infinity. */
  next(after: number): number;
  /** The input of the run for one moment. Throws a `CountersignError` to refuse. */
  inputAt(moment: number): JsonObject;
}
