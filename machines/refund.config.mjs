// The operator config for refund.json. `countersign serve --demo` uses it, and so can --config.
import { randomBytes } from "node:crypto";
import { fileURLToPath } from "node:url";
import { recordOnce } from "./ledger.mjs";

const { env } = process;

/** A model is optional. Without one, the rating fails and its error edge leads to the manager. */
function models() {
  if (!env.REFUND_MODEL) return {};
  const baseUrl = env.REFUND_MODEL_URL || undefined;
  const provider = baseUrl ? "openai_compatible" : "openai";
  const apiKey = env.REFUND_MODEL_KEY || (baseUrl ? "none" : { env: "OPENAI_API_KEY" });
  return { default: { provider, model: env.REFUND_MODEL, baseUrl, apiKey } };
}

/** `ledger` is the file that refunds are written to, and `secret` signs the shop's webhooks. */
export function refundConfig({ ledger, secret }) {
  return {
    graphs: [fileURLToPath(new URL("refund.json", import.meta.url))],
    models: models(),
    tools: {
      refund: {
        description: "Send money back to a customer",
        input: {
          type: "object",
          properties: { orderId: { type: "string" }, amount: { type: "number", exclusiveMinimum: 0 } },
          required: ["orderId", "amount"],
          additionalProperties: false,
        },
        approval: { roles: ["manager"], when: "amount > 100" },
        idempotent: true,
        run: ({ orderId, amount }, { idempotencyKey, runId }) =>
          recordOnce(ledger, idempotencyKey, { orderId, amount, runId }),
      },
    },
    webhooks: {
      shop: {
        graph: "refund",
        scheme: "standard",
        secret,
        input: {
          orderId: "{{ body.order.id }}",
          amount: "{{ body.amount }}",
          reason: "{{ has(body.reason) ? body.reason : 'none given' }}",
        },
      },
    },
  };
}

export default refundConfig({
  ledger: env.REFUND_LEDGER || "ledger.jsonl",
  secret: env.SHOP_SECRET || `whsec_${randomBytes(32).toString("base64")}`,
});
