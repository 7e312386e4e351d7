import { expect } from "vitest";
import { buildWebhooks } from "../../src/webhooks/build.ts";
import { parseConfig } from "../config/support.ts";
import { deliveryOf, PROVIDER_SECRET, START_OF_TIME } from "../support/providers.ts";

/** A function that gives a handshake, or an event's id with what it asks for. */
export function opener(config) {
  const webhooks = { shop: { graph: "refund", secret: PROVIDER_SECRET, ...config } };
  const hook = buildWebhooks(parseConfig({ webhooks })).get("shop");
  return (request, now = START_OF_TIME) => {
    const event = hook.accept(deliveryOf(request), now);
    return "handshake" in event ? event : { id: event.id, ...event.intent() };
  };
}

export const refusal = (code, message = /./) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

export const withHeaders = (request, headers) => ({ ...request, headers: { ...request.headers, ...headers } });
