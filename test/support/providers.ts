import { createHmac } from "node:crypto";
import { sign } from "@octokit/webhooks-methods";
import Stripe from "stripe";

// Deliveries as each provider makes them, ready for `fetch`. The libraries only sign here, and send nothing.

export const PROVIDER_SECRET = "whsec_onlyTheTestsUseThisSecret";
export const START_OF_TIME = Date.UTC(2030, 0, 1);

const textOf = (payload) => (typeof payload === "string" ? payload : JSON.stringify(payload));
export const form = (fields) => new URLSearchParams(fields).toString();

export async function fromGithub(payload, { secret = PROVIDER_SECRET, headers = {} } = {}) {
  const body = textOf(payload);
  const signature = await sign(secret, body);
  const usual = { "x-github-event": "issues", "x-github-delivery": "guid-1", "x-hub-signature-256": signature };
  return { method: "POST", body, headers: { ...usual, ...headers } };
}

export function fromStripe(payload, { secret = PROVIDER_SECRET, at = START_OF_TIME, scheme = "v1" } = {}) {
  const body = textOf(payload);
  const signature = Stripe.webhooks.generateTestHeaderString({ payload: body, secret, timestamp: at / 1000, scheme });
  return { method: "POST", body, headers: { "stripe-signature": signature } };
}

/** Slack publishes a verifier and no signer. The tests of its scheme hold this one against that verifier. */
export function fromSlack(payload, { secret = PROVIDER_SECRET, at = START_OF_TIME, headers = {} } = {}) {
  const [body, timestamp] = [textOf(payload), String(at / 1000)];
  const signature = `v0=${createHmac("sha256", secret).update(`v0:${timestamp}:${body}`).digest("hex")}`;
  const usual = { "x-slack-request-timestamp": timestamp, "x-slack-signature": signature };
  return { method: "POST", body, headers: { ...usual, ...headers } };
}

/** The same, as `engine.receive` takes it. */
export const deliveryOf = ({ headers, body }) => ({ headers: new Headers(headers), body: Buffer.from(body) });
