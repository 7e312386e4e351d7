import { Webhook } from "standardwebhooks";

export const WEBHOOK_SECRET = `whsec_${Buffer.from("a secret that only the tests use").toString("base64")}`;

/** A delivery signed by the Standard Webhooks library, ready for `fetch`. */
export function signedDelivery(id: string, payload: unknown, at = Date.now()) {
  const body = JSON.stringify(payload);
  const headers = {
    "webhook-id": id,
    "webhook-timestamp": String(Math.floor(at / 1000)),
    "webhook-signature": new Webhook(WEBHOOK_SECRET).sign(id, new Date(at), body),
  };
  return { method: "POST", headers, body };
}
