import { expect, test } from "vitest";
import { refundGraph } from "../support/graphs.ts";
import { button, expectSound, heading, link, PHONE, region, shows, startConsole } from "./support.ts";

const paid = (app) => app.refunds.map(({ args }) => args);

test("approving moves to the next request, which a double click does not approve too", async () => {
  const app = await startConsole();
  const [, second] = [await app.ask("A1"), await app.ask("A2")];
  const page = await app.signIn("mia", ["manager"]);
  await button(page, "Approve").click();
  await heading(page, "Refund 250 on A2").waitFor();
  await button(page, "Approve").dispatchEvent("click", { detail: 2 });
  await expect.poll(() => paid(app)).toEqual([{ orderId: "A1", amount: 250 }]);

  await page.getByLabel("Comment").fill("Not our fault");
  await button(page, "Reject").click();
  await heading(page, "All clear").waitFor();
  await heading(page, "No request is open").waitFor();
  await expectSound(page, "inbox-empty");
  expect(await app.admin.approvals.get(second.id)).toMatchObject({
    status: "rejected",
    decisions: [{ user: "mia", comment: "Not our fault" }],
  });

  await link(page, "Done").click();
  await shows(page, "Not our fault");
  await expectSound(page, "inbox-done");
});

test("an edit shows old and new with the call that it makes, and only a valid one can be sent", async () => {
  const app = await startConsole();
  await app.ask("A1", 1250);
  const page = await app.signIn("mia", ["manager"]);
  await button(page, "Edit values").click();
  await page.getByLabel("Amount", { exact: true }).fill("1,100");
  await shows(page, "without separators");
  await button(page, "Approve").click();

  await page.getByLabel("Amount", { exact: true }).fill("1100.125");
  const changes = region(page, "Your changes");
  await expect
    .poll(() => changes.locator("del, ins").allInnerTexts())
    .toEqual(["1,250", "1,100.125", "1,250", "1,100.125"]);
  await expectSound(page, "inbox-edit");
  await button(page, "Approve with changes").click();
  await expect.poll(() => paid(app)).toEqual([{ orderId: "A1", amount: 1100.125 }]);
});

test("a request that changes while it is open cannot be decided until the change has been read", async () => {
  const app = await startConsole();
  await app.admin.graphs.publish(refundGraph({ gate: { quorum: 2 } }));
  const { id } = await app.ask("A1");
  const page = await app.signIn("mia", ["manager"]);
  await button(page, "Approve").waitFor();
  await app
    .as("max", "manager")
    .approvals.decide(id, { decision: "approve", edits: { amount: 900 }, comment: "With shipping" });

  await shows(page, "This request changed while you had it open.");
  await shows(page, "With shipping");
  await shows(page, "1 of 2");
  expect(await button(page, "Approve").isDisabled()).toBe(true);
  await expectSound(page, "inbox-changed");
  await button(page, "I have read the changes").click();
  await button(page, "Approve").click();
  await expect.poll(() => paid(app)).toEqual([{ orderId: "A1", amount: 900 }]);
});

test("a stale page, which has heard of no change, approves nothing unseen", async () => {
  const app = await startConsole();
  await app.admin.graphs.publish(refundGraph({ gate: { quorum: 2 } }));
  const { id } = await app.ask("A1");
  const page = await app.signIn("mia", ["manager"], "runs");
  await page.route("**/v1/inbox/changes*", () => {});
  await link(page, "Inbox").click();
  await button(page, "Approve").waitFor();
  await app.as("max", "manager").approvals.decide(id, { decision: "approve", edits: { amount: 900 } });

  await button(page, "Approve").click();
  await shows(page, "This request changed while you had it open.");
  expect(await app.admin.approvals.get(id)).toMatchObject({ status: "pending", decisions: [{ user: "max" }] });
});

test("requests arrive and are decided live, and the page carries on after the server restarts", async () => {
  const app = await startConsole();
  const page = await app.signIn("mia", ["manager"]);
  await heading(page, "All clear").waitFor();
  const { id } = await app.ask("A1");
  await button(page, "Approve").waitFor();
  await app.as("max", "manager").approvals.decide(id, { decision: "reject" });
  await shows(page, "This request was rejected by max while you had it open.");
  expect(await button(page, "Approve").count()).toBe(0);

  await app.stop();
  await shows(page, "Reconnecting");
  await expectSound(page, "offline");
  await app.start();
  await app.ask("A2");
  await region(page, "Queue").getByText("Refund 250 on A2").click();
  await page.getByText("Reconnecting").waitFor({ state: "detached" });
  await button(page, "Approve").click();
  await expect.poll(() => paid(app)).toEqual([{ orderId: "A2", amount: 250 }]);
});

test("only permitted actions are offered, with the reason for the others", async () => {
  const app = await startConsole();
  const [own, other] = [await app.ask("A1", 250, "mia"), await app.ask("A2")];
  const page = await app.signIn("mia", ["manager"], `inbox/${own.id}`);
  await shows(page, "started this run, so someone else must approve it");
  expect([await button(page, "Approve").count(), await button(page, "Reject").count()]).toEqual([0, 1]);

  await page.goto(`${app.url}/#/inbox/${other.id}`);
  await button(page, "Claim").click();
  await shows(page, "Claimed by you");
  const max = await app.signIn("max", ["manager"], `inbox/${other.id}`);
  await shows(max, '"mia" has claimed this request');
  expect(await button(max, "Approve").count()).toBe(0);
  await button(page, "Release").click();
  await button(max, "Approve").waitFor();
});

test("a bulk decision shows every call, and leaves out a request that has changed since", async () => {
  const app = await startConsole();
  const [, second] = [await app.ask("A1"), await app.ask("A2"), await app.ask("A3")];
  const page = await app.signIn("mia", ["manager"]);
  await page.getByLabel("Select all on this page").check();
  await button(page, "Approve…").click();
  await shows(page.getByRole("dialog"), "Refund 250 on A3");
  await expectSound(page, "bulk");
  await app.as("max", "manager").approvals.decide(second.id, { decision: "reject" });
  await button(page, "Approve 3 requests").click();
  await heading(page, "2 of 3 approved").waitFor();
  await expect
    .poll(() =>
      paid(app)
        .map(({ orderId }) => orderId)
        .sort(),
    )
    .toEqual(["A1", "A3"]);
});

test("a delegate gets the requests, until the delegation is revoked", async () => {
  const app = await startConsole();
  await app.ask("A1");
  const [max, page] = [await app.signIn("max", []), await app.signIn("mia", ["manager"])];
  await button(page, "Delegate…").click();
  await page.getByLabel("To", { exact: true }).fill("max");
  await page.getByLabel("Last day").fill(new Date(Date.now() + 5 * 86_400_000).toISOString().slice(0, 10));
  await expectSound(page, "delegate");
  await button(page, "Delegate").click();
  await heading(max, "Refund 250 on A1").waitFor();

  await link(page, "Delegations").click();
  await button(page, "Revoke").waitFor();
  await expectSound(page, "delegations");
  await button(page, "Revoke").click();
  await heading(max, "You may not see this").waitFor();
});

test("the keyboard alone can search, move and approve, and the URL keeps the view", async () => {
  const app = await startConsole();
  for (const orderId of ["red-1", "blue-1", "blue-2"]) await app.ask(orderId);
  const page = await app.signIn("mia", ["manager"], "inbox?box=roles");
  await heading(page, "Refund 250 on red-1").waitFor();
  await page.keyboard.press("/");
  await page.keyboard.type("blue");
  await shows(page, "2 requests");
  await page.reload();
  await shows(page, "2 requests");
  expect(page.url()).toMatch(/\?box=roles&q=blue$/);

  for (const title of ["Refund 250 on blue-1", "Refund 250 on blue-2"]) {
    await page.keyboard.press("j");
    await heading(page, title).waitFor();
  }
  const focused = () => page.evaluate(() => document.activeElement.textContent);
  for (let tabs = 0; tabs < 40 && (await focused()) !== "Approve"; tabs++) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await expect.poll(() => paid(app)).toEqual([{ orderId: "blue-2", amount: 250 }]);
  await expect.poll(focused).toBe("Refund 250 on blue-1");
});

test("on a phone the queue and the request take turns", async () => {
  const app = await startConsole();
  await app.ask("A1");
  await app.ask("A2");
  const page = await app.signIn("mia", ["manager"], "inbox", { viewport: PHONE, hasTouch: true });
  await page.getByText("Refund 250 on A2").tap();
  await button(page, "Approve").tap();
  await heading(page, "Refund 250 on A1").waitFor();
  expect(await region(page, "Queue").count()).toBe(0);
  await link(region(page, "Request"), "Inbox").tap();
  await shows(page, "1 request,");
  await expectSound(page, "queue");
});
