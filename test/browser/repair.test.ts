import { expect, test } from "vitest";
import { refundGraph } from "../support/graphs.ts";
import { button, expectSound, link, shows, startConsole } from "./support.ts";

test("an operator corrects a run, forks it with another amount, and compares the two", async () => {
  const app = await startConsole();
  const { runId } = await app.ask("A-1");
  const page = await app.signIn("olga", ["operator"], `runs/${runId}`);
  const dialog = page.getByRole("dialog");
  await button(page, "Correct…").click();
  await dialog.getByLabel("Order id").fill("A-17");
  await expectSound(page, "correct");
  await button(dialog, "Correct it").click();
  await shows(page, "The state is corrected.");
  const [request] = (await app.admin.approvals.list({ runId, status: "pending" })).items;
  expect(request.calls[0].args).toEqual({ orderId: "A-17", amount: 250 });
  await app.as("mia", "manager").approvals.decide(request.id, { decision: "approve" }, { wait: 30 });

  await button(page, "Fork…").click();
  await dialog.getByLabel("After step").fill("0");
  await expect.poll(() => dialog.getByLabel("Order id").inputValue()).toBe("A-1");
  await dialog.getByLabel("Amount").fill("40");
  await button(dialog, "Start the fork").click();
  await shows(page, "Waiting for a decision on");
  expect(app.refunds).toHaveLength(1);

  await link(page, "Compare").click();
  await expect.poll(() => page.getByRole("row", { name: /^Amount/ }).innerText()).toMatch(/40\s+250/);
  await expectSound(page, "compare");
});

test("a migration is tried as it is filled in, and moves every waiting run once a renamed node is mapped", async () => {
  const app = await startConsole();
  const requests = [await app.ask("A-1"), await app.ask("A-2")];
  await app.admin.graphs.publish(JSON.parse(JSON.stringify(refundGraph()).replaceAll('"review"', '"signOff"')));
  const page = await app.signIn("olga", ["operator"], `runs/${requests[0].runId}`);
  await button(page, "Migrate…").click();
  await shows(page, "0 runs can move, and 1 cannot.");
  await expectSound(page, "migrate");
  await page.getByLabel("The node review is now").selectOption("signOff");
  await page.getByLabel("Every run that waits").check();
  await shows(page, "2 runs can move, and 0 cannot.");
  await button(page, "Move").click();
  await shows(page, "2 runs moved to version 2");
  expect(await app.admin.runs.get(requests[1].runId)).toMatchObject({ graphVersion: 2, currentNodes: ["signOff"] });
});
