// The operator config for purchase-order.json.
import { fileURLToPath } from "node:url";
import { recordOnce } from "./ledger.mjs";

/** `ledger` is the file that orders are written to. */
export function purchaseOrderConfig({ ledger }) {
  return {
    graphs: [fileURLToPath(new URL("purchase-order.json", import.meta.url))],
    tools: {
      placeOrder: {
        description: "Send a binding order to a supplier",
        input: {
          type: "object",
          properties: {
            supplier: { type: "string" },
            amount: { type: "number", exclusiveMinimum: 0 },
            terms: { type: "string" },
          },
          required: ["supplier", "amount", "terms"],
          additionalProperties: false,
        },
        // Every rule that applies must be met, each by a different person.
        approval: [
          { roles: ["manager"], when: "amount > 1000" },
          { roles: ["legal"], when: "amount > 10000" },
          { roles: ["finance"], when: "amount > 10000" },
        ],
        idempotent: true,
        run: (order, { idempotencyKey, runId }) => recordOnce(ledger, idempotencyKey, { ...order, runId }),
      },
    },
  };
}

export default purchaseOrderConfig({ ledger: "orders.jsonl" });
