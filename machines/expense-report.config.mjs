// The operator config for expense-report.json and its child, expense-line.json.
import { fileURLToPath } from "node:url";
import { recordOnce } from "./ledger.mjs";

/** `ledger` is the file that payments are written to. */
export function expenseReportConfig({ ledger }) {
  return {
    graphs: ["expense-report.json", "expense-line.json"].map((name) => fileURLToPath(new URL(name, import.meta.url))),
    tools: {
      reimburse: {
        description: "Pay an expense back to an employee",
        input: {
          type: "object",
          properties: {
            employee: { type: "string" },
            purpose: { type: "string" },
            amount: { type: "number", exclusiveMinimum: 0 },
          },
          required: ["employee", "purpose", "amount"],
          additionalProperties: false,
        },
        approval: { roles: ["manager"], when: "amount > 200" },
        idempotent: true,
        run: (payment, { idempotencyKey, runId }) => recordOnce(ledger, idempotencyKey, { ...payment, runId }),
      },
    },
  };
}

export default expenseReportConfig({ ledger: "expenses.jsonl" });
