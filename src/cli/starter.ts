const CONFIG = `// What graphs may use, and the least approval that each tool needs.
export default {
  db: "file:countersign.db",
  graphs: ["graphs"],
  tools: {
    refund: {
      description: "Send money back to a customer",
      input: {
        type: "object",
        properties: { orderId: { type: "string" }, amount: { type: "number" } },
        required: ["orderId", "amount"],
      },
      // A graph that could refund more than 100 without a manager cannot be published.
      approval: { roles: ["manager"], when: "amount > 100" },
      // Call your payment provider here. If it honours idempotencyKey, also set idempotent: true.
      run: async ({ orderId, amount }, { idempotencyKey }) => ({ orderId, amount, reference: idempotencyKey }),
    },
  },
};
`;

const GRAPH = `{
  "id": "refund",
  "stateSchema": [
    { "name": "orderId", "type": "string", "required": true },
    { "name": "amount", "type": "number", "required": true, "schema": { "exclusiveMinimum": 0 } },
    { "name": "receipt", "type": "object", "internal": true }
  ],
  "nodes": [
    { "id": "start", "type": "start" },
    {
      "id": "review",
      "type": "approval",
      "config": {
        "title": "Refund {{ amount }} on {{ orderId }}",
        "role": "manager",
        "covers": ["pay"],
        "editable": ["amount"],
        "expiresIn": "48h"
      }
    },
    {
      "id": "pay",
      "type": "tool",
      "config": { "tool": "refund", "args": { "orderId": "{{ orderId }}", "amount": "{{ amount }}" }, "saveAs": "receipt" }
    },
    { "id": "paid", "type": "end", "config": { "output": { "receipt": "{{ receipt }}" } } },
    { "id": "declined", "type": "end" }
  ],
  "edges": [
    { "source": "start", "target": "review", "condition": "amount > 100" },
    { "source": "start", "target": "pay" },
    { "source": "review", "target": "pay", "on": "approved" },
    { "source": "review", "target": "declined", "on": "rejected" },
    { "source": "review", "target": "declined", "on": "expired" },
    { "source": "pay", "target": "paid" }
  ]
}
`;

/** What `init` writes, by path. The config imports nothing, so it works wherever the command is installed. */
export const STARTER_FILES = { "countersign.config.mjs": CONFIG, "graphs/refund.json": GRAPH };

export const STARTER_STEPS = [
  "countersign validate graphs/refund.json",
  `countersign run refund --input '{"orderId":"A-1","amount":250}'`,
  "countersign users create reviewer --role manager",
  "countersign approve REQUEST --as reviewer",
  "countersign serve",
];
