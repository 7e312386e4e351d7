import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { chain, node } from "../support/graphs.ts";
import { startModelServer } from "../support/model-server.ts";
import { refusingChannels } from "../support/notices.ts";
import { button, expectSound, link, shows, startConsole } from "./support.ts";

const entry = (page, name) => page.getByRole("listitem", { name, exact: true });
const dialog = (page) => page.getByRole("dialog");

async function submit(page, label, fields = {}) {
  for (const [name, value] of Object.entries(fields)) await dialog(page).getByLabel(name, { exact: true }).fill(value);
  await button(dialog(page), label).click();
}

test("an admin adds a provider, tests it and names it in a profile", async () => {
  const server = await startModelServer();
  const { baseUrl } = server.model;
  const providers = { hosts: [new URL(baseUrl).host], encryptionKey: "k".repeat(32) };
  const app = await startConsole({ providers, models: { default: server.model } });
  const page = await app.signIn("ada", ["admin"], "settings/providers");
  await button(page, "Add provider").click();
  await submit(page, "Save", { Name: "default", Address: baseUrl, Model: "first", "API key": "sk-hidden" });
  await shows(page, "names a model of the config");
  await expectSound(page, "settings-provider-form");
  await submit(page, "Save", { Name: "own" });
  await shows(entry(page, "own"), "Key stored");
  await expectSound(page, "settings-providers");
  await button(entry(page, "own"), "Test connection").click();
  await shows(page, "Connected");
  await button(dialog(page), "Use").first().click();
  await shows(page, "own now uses");
  expect((await app.admin.providers.list()).items).toMatchObject([
    { hasKey: true, model: expect.not.stringMatching("first") },
  ]);

  await link(page, "Profiles").click();
  await button(page, "Add profile").click();
  await dialog(page).getByLabel("Model", { exact: true }).selectOption("own");
  await submit(page, "Save", { Name: "writer", "System prompt": "Be brief." });
  await entry(page, "writer").waitFor();
  await button(page, "Add profile").click();
  await submit(page, "Save", { Name: "writer" });
  await shows(page, "exists already");
  expect(await app.admin.profiles.get("writer")).toMatchObject({ model: "own", systemPrompt: "Be brief." });
});

test("an admin adds a user, changes their roles, and gives and revokes a key", async () => {
  const app = await startConsole();
  const page = await app.signIn("ada", ["admin"], "settings/users");
  await button(page, "Add user").click();
  await submit(page, "Save", { "User id": "mia", "Roles 1": "manager", "E-mail": "mia@example.com" });
  await button(entry(page, "mia"), "Edit").click();
  await submit(page, "Save", { "Roles 1": "finance" });
  await shows(entry(page, "mia"), "finance");
  await expectSound(page, "settings-users");

  await link(page, "Keys").click();
  await button(page, "Create key").click();
  await submit(page, "Create", { User: "mia", Label: "Billing" });
  const key = await page.getByLabel("Key", { exact: true }).inputValue();
  expect(await app.engine.authenticate(key)).toMatchObject({ user: "mia", roles: ["finance"] });
  await submit(page, "Done");
  await button(entry(page, "Billing"), "Revoke").click();
  await submit(page, "Revoke");
  await shows(entry(page, "Billing"), "Revoked");
  await expect(app.engine.authenticate(key)).rejects.toMatchObject({ code: "unauthenticated" });
});

test("an operator reads the floors and triggers, and settles failed notifications", async () => {
  const app = await startConsole({
    channels: await refusingChannels(),
    tools: { broken: { run: () => Promise.reject(new Error("no")) } },
    webhooks: { shop: { graph: "refund", scheme: "github", secret: "a-secret-that-must-stay-hidden" } },
    schedules: { yearly: { graph: "refund", cron: "0 3 1 1 *" } },
  });
  await app.admin.graphs.publish(chain("fails", [], node("call", "tool", { tool: "broken" })));
  await app.admin.runs.start({ graph: "fails" });
  await app.engine.settle();
  const page = await app.signIn("oli", ["operator"], "settings");
  await shows(entry(page, "refund"), "1 person with the role manager");
  expect(await page.getByRole("navigation", { name: "Settings" }).getByRole("link").allTextContents()).toEqual([
    "Tools",
    "Triggers",
    "Notifications",
  ]);
  await expectSound(page, "settings-tools");
  await link(page, "Triggers").click();
  await shows(entry(page, "shop"), "github signature");
  await shows(entry(page, "yearly"), "0 3 1 1 *");

  await link(page, "Notifications").click();
  await entry(page, "first").waitFor();
  await expectSound(page, "settings-notifications");
  await button(entry(page, "first"), "Dismiss").click();
  await entry(page, "first").waitFor({ state: "detached" });
  await button(entry(page, "second"), "Retry").click();
  await shows(page, "back in the outbox");
});

test("a designer exports the workspace, is told why a file is refused, and imports a sound one", async () => {
  const app = await startConsole();
  const page = await app.signIn("dee", ["designer"], "settings/workspace");
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Export workspace").click()]);
  const copy = JSON.parse(readFileSync(await download.path(), "utf8"));
  const [entry] = copy.graphs;
  const { graph } = entry.versions[0];
  entry.id = graph.id = "copy";
  const choose = async (threshold) => {
    graph.edges[0].condition.value = threshold;
    const [chooser] = await Promise.all([page.waitForEvent("filechooser"), button(page, "Import workspace").click()]);
    await chooser.setFiles({
      name: "copy.json",
      mimeType: "application/json",
      buffer: Buffer.from(`\ufeff// As Notepad saves it\r\n${JSON.stringify(copy)}`, "utf16le"),
    });
  };
  await choose(900);
  await shows(dialog(page), 'Version 1 of "copy"');
  await submit(page, "Close");
  await choose(50);
  await shows(dialog(page), "copy, version 1");
  await expectSound(page, "settings-import");
  await submit(page, "Import");
  await shows(page, "Imported copy.json");
  expect((await app.admin.graphs.get("copy")).publishedBy).toBe("dee");

  entry.versions = [structuredClone(entry.versions[0]), { ...entry.versions[0], version: 2 }];
  await choose(100);
  await shows(dialog(page), 'copy, version 2: More runs may reach "pay" without the approval of "review"');
  await expectSound(page, "settings-import-weaker");
  await button(dialog(page), "Import").click();
  expect(await page.evaluate(() => document.activeElement.validity.valueMissing)).toBe(true);
  await page.getByLabel("I mean to remove or weaken these gates").check();
  await submit(page, "Import");
  await expect.poll(async () => (await app.admin.graphs.get("copy")).version).toBe(2);
});
