import { join } from "node:path";
import { expect, test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { readLedger } from "../support/ledger.ts";
import { cliJson, createKey, ROOT, scratchFolder, startServer } from "../support/process.ts";
import { signedDelivery, WEBHOOK_SECRET } from "../support/webhook.ts";

test("a refund waits across SIGKILL, and of 20 approvals sent to two servers one wins and pays once", async () => {
  const cwd = scratchFolder();
  const env = { COUNTERSIGN_CONFIG: join(ROOT, "machines/refund.config.mjs"), SHOP_SECRET: WEBHOOK_SECRET };
  const options = { cwd, env };
  const managers = [await createKey("m1", "manager", options), await createKey("m2", "manager", options)];
  const key = await createKey("a1", "auditor", options);
  const deliver = (url: string) =>
    fetch(`${url}/hooks/shop`, signedDelivery("msg_1", { order: { id: "A-1" }, amount: 250 }));

  const doomed = await startServer([], options);
  const accepted = await deliver(doomed.url);
  expect(accepted.status).toBe(202);
  const { runId } = await accepted.json();
  const before = createClient({ url: doomed.url, key });
  expect(await before.runs.get(runId, { wait: 30 })).toMatchObject({ status: "paused", currentNodes: ["review"] });
  const pending = await before.approvals.list({ runId, status: "pending" });
  expect(pending.items).toMatchObject([{ calls: [{ tool: "refund", args: { orderId: "A-1", amount: 250 } }] }]);
  await doomed.stop("SIGKILL");

  const servers = await Promise.all([startServer([], options), startServer([], options)]);
  const after = createClient({ url: servers[1].url, key });
  expect(await after.approvals.list({ runId, status: "pending" })).toEqual(pending);
  expect(await (await deliver(servers[0].url)).json()).toEqual({ runId });
  expect(readLedger(join(cwd, "ledger.jsonl"))).toEqual([]);

  const answers = await Promise.all(
    Array.from({ length: 20 }, async (_, i) => {
      const response = await fetch(`${servers[i % 2].url}/v1/approvals/${pending.items[0].id}/decisions`, {
        method: "POST",
        headers: { authorization: `Bearer ${managers[Math.floor(i / 10)]}` },
        body: JSON.stringify({ decision: "approve" }),
      });
      return `${response.status} ${(await response.json()).code ?? "ok"}`;
    }),
  );
  expect(answers.sort()).toEqual(["200 ok", ...Array(19).fill("409 already_decided")]);

  expect(await after.runs.get(runId, { wait: 30 })).toMatchObject({ status: "completed", outcome: "paid" });
  // The ledger ignores a repeated key, so the trace must also show that there was no second call to ignore.
  const { items: trace } = await after.runs.events(runId, { limit: 1000 });
  expect(trace.filter(({ event }) => event === "tool_called")).toHaveLength(1);
  for (const server of servers) expect((await server.stop()).code).toBe(0);
  expect(readLedger(join(cwd, "ledger.jsonl"))).toMatchObject([{ orderId: "A-1", amount: 250, runId }]);
  expect(await cliJson(["audit", "verify"], options)).toMatchObject({ ok: true });
});
