import { expect, it } from "vitest";
import { startEngine } from "../support/engine.ts";
import { WEBHOOK_SECRET } from "../support/webhook.ts";
import { readPage } from "./pages.ts";

const CONFIGS = readPage("docs/triggers.md").blocks.filter(({ code }) => /^(webhooks|schedules):/.test(code));

it("an engine starts with each config on the page about triggers", async () => {
  expect(CONFIGS.length).toBeGreaterThan(0);
  const env = { SHOP_SECRET: WEBHOOK_SECRET, STRIPE_SIGNING_SECRET: WEBHOOK_SECRET };
  for (const { code } of CONFIGS) {
    await expect(startEngine(new Function("process", `return { ${code} }`)({ env }))).resolves.toBeDefined();
  }
});
