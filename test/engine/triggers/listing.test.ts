import { expect, it } from "vitest";
import { startEngine } from "../../support/engine.ts";

it("lists a tenant's own webhooks and schedules, without secrets or templates", async () => {
  const hook = { graph: "orders", scheme: "github", secret: "a-secret-that-must-stay-hidden" };
  const app = await startEngine({
    webhooks: { shop: hook, theirs: { ...hook, tenant: "south" } },
    schedules: { nightly: { graph: "report", cron: "0 3 * * *", input: { note: "private" } } },
  });
  expect(await app.admin.triggers.list()).toEqual({
    webhooks: [{ name: "shop", graph: "orders", scheme: "github" }],
    schedules: [
      {
        name: "nightly",
        graph: "report",
        cron: "0 3 * * *",
        timeZone: "UTC",
        nextAt: expect.stringMatching(/T03:00:00/),
      },
    ],
  });
});
