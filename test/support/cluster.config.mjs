import { appendFileSync, existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

const { LEDGER, CALL_MS = 0, DIE_AFTER = "", DIE_IN = "", HOLD_WHILE, EACH_SECOND } = process.env;

const input = { type: "object", properties: { order: { type: "integer" } }, required: ["order"] };

/**
 * A tool's body, which adds a line to the ledger on every call. The process then dies if `DIE_AFTER` lists the order or
 * `DIE_IN` names the call, as in `pay 3`. It does not answer while the file `HOLD_WHILE` exists.
 */
function logged(tool) {
  let calls = 0;
  return async ({ order }, { idempotencyKey: key, attempt }) => {
    const at = performance.timeOrigin + performance.now();
    appendFileSync(LEDGER, `${JSON.stringify({ tool, order, key, attempt, at, pid: process.pid })}\n`);
    if (DIE_IN === `${tool} ${++calls}` || DIE_AFTER.split(",").includes(String(order))) {
      process.kill(process.pid, "SIGKILL");
    }
    if (CALL_MS > 0) await sleep(Number(CALL_MS));
    while (HOLD_WHILE && existsSync(HOLD_WHILE)) await sleep(50);
    return { order };
  };
}

export default {
  limits: { requestsPerSecond: 100_000, requestBurst: 100_000 },
  schedules: EACH_SECOND && { tick: { graph: EACH_SECOND, cron: "* * * * * *", input: { at: "{{ scheduledAt }}" } } },
  tools: {
    pay: { input, approval: { role: "manager" }, run: logged("pay") },
    ship: { input, idempotent: true, run: logged("ship") },
  },
};
