import { createHmac } from "node:crypto";
import type { ParsedOutgoingWebhook } from "../../schemas/channel.ts";
import { readSecrets } from "../config/secrets.ts";
import type { Send } from "../engine/ports/channel.ts";
import { decodeSecret } from "../webhooks/standard.ts";
import { post, readSecretUrl } from "./post.ts";

const GONE = 410;

/** Standard Webhooks. Each attempt has the same id and body, and is signed anew with the time. */
export function webhookSender(config: ParsedOutgoingWebhook, place: string): Send {
  const url = readSecretUrl(config.url, `${place}.url`);
  const keys = readSecrets(config.secret, `${place}.secret`).map((secret) => decodeSecret(secret, `${place}.secret`));
  return async ({ id, notice, now }, signal) => {
    const body = JSON.stringify(notice);
    const timestamp = String(Math.floor(now / 1000));
    const signatures = keys.map(
      (key) => `v1,${createHmac("sha256", key).update(`${id}.${timestamp}.${body}`).digest("base64")}`,
    );
    const headers = { "webhook-id": id, "webhook-timestamp": timestamp, "webhook-signature": signatures.join(" ") };
    // Even a 404 or a 401 may be a receiver in the middle of a release. The body may quote the URL, and is left out.
    return post({ url, body, headers }, signal, ({ status }) => ({
      message: `The receiver answered ${status}.`,
      retryable: status !== GONE,
    }));
  };
}
