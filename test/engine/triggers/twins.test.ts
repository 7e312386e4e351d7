import { expect, it, vi } from "vitest";
import { startEngine } from "../../support/engine.ts";
import { chain, node } from "../../support/graphs.ts";
import { deliveryOf } from "../../support/providers.ts";
import { WEBHOOK_SECRET as secret, signedDelivery } from "../../support/webhook.ts";

// Two engines in one thread never commit between each other's reads, as two processes can. This lets one do so.
const beforeKeyIsRead = vi.hoisted(() => []);
vi.mock("../../../src/store/libsql/open.ts", async (original) => {
  const { openLibsqlStore } = await original();
  return {
    async openLibsqlStore(options) {
      const store = await openLibsqlStore(options);
      const getItem = async (key) => {
        if (key.kind === "business key") await beforeKeyIsRead.pop()?.();
        return store.getItem(key);
      };
      return { ...store, getItem };
    },
  };
});

it("a delivery whose twin takes the key, or ends the run, just ahead of it gets the twin's answer", async () => {
  const placed = { graph: "order", secret, key: "A-1" };
  const app = await startEngine({ webhooks: { placed, paid: { ...placed, signal: "paid" } } });
  const other = await app.open();
  await app.admin.graphs.publish(chain("order", undefined, node("wait", "wait", { signal: "paid" })));
  const delivery = deliveryOf(signedDelivery("1", {}, app.clock.now()));
  for (const [hook, status] of Object.entries({ placed: "paused", paid: "completed" })) {
    beforeKeyIsRead.push(() => other.engine.receive(hook, delivery));
    const { runId } = await app.engine.receive(hook, delivery);
    expect(beforeKeyIsRead).toEqual([]);
    expect((await app.admin.runs.list()).items).toMatchObject([{ id: runId, status }]);
  }
});
