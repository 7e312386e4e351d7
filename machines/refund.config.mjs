// The operator config for refund.json. `countersign serve --demo` uses it, and so can --config.
import { randomBytes } from "node:crypto";
import { fileURLToPath } from "node:url";
import { recordOnce } from "./ledger.mjs";
import { modelsFrom } from "./model.mjs";

const { env } = process;

/** `ledger` is the file that refunds are written to, and `secret` signs the shop's webhooks. */
export function refundConfig({ ledger, secret }) {
  return {
    graphs: [fileURLToPath(new URL("refund.json", import.meta.url))],
    // A model is optional. Without one, the rating fails and its error edge leads to the manager.
    models: modelsFrom("REFUND_MODEL"),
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
