import { appendFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const { LEDGER, CALL_MS = 0, DIE_AFTER = "" } = process.env;

export default {
  limits: { requestsPerSecond: 100_000, requestBurst: 100_000 },
  tools: {
    // It is not idempotent: every call adds a line.
    pay: {
      input: { type: "object", properties: { order: { type: "integer" } }, required: ["order"] },
      approval: { role: "manager" },
      async run({ order }) {
        const at = performance.timeOrigin + performance.now();
        appendFileSync(LEDGER, `${JSON.stringify({ order, at, pid: process.pid })}\n`);
        if (DIE_AFTER.split(",").includes(String(order))) process.kill(process.pid, "SIGKILL");
        if (CALL_MS > 0) await sleep(Number(CALL_MS));
        return {};
      },
    },
  },
};
