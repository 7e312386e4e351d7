import { join } from "node:path";
import { expect, test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { readLedger } from "../support/ledger.ts";
import { createKey, ROOT, scratchFolder, startServer } from "../support/process.ts";

test("an approval sent from inside the event that announces it succeeds, even on another server", async () => {
  const cwd = scratchFolder();
  const options = { cwd, env: { COUNTERSIGN_CONFIG: join(ROOT, "machines/refund.config.mjs") } };
  const keys = [await createKey("r1", "requester", options), await createKey("m1", "manager", options)];
  const servers = await Promise.all([startServer([], options), startServer([], options)]);
  const requester = createClient({ url: servers[0].url, key: keys[0] });

  for (let round = 0; round < 6; round++) {
    const manager = createClient({ url: servers[round % 2].url, key: keys[1] });
    const run = await requester.runs.start({ graph: "refund", input: { orderId: `A-${round}`, amount: 250 } });
    const seen = [];
    for await (const event of await requester.runs.watch(run.id)) {
      seen.push(event.event);
      if (event.event !== "approval_requested") continue;
      const request = await manager.approvals.decide(String(event.requestId), { decision: "approve" });
      expect(request.status).toBe("approved");
    }
    expect(seen.at(-1)).toBe("run_completed");
  }
  expect(readLedger(join(cwd, "ledger.jsonl"))).toHaveLength(6);
});
