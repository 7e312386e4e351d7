import { join } from "node:path";
import { expect, test } from "vitest";
import { readLedger } from "../support/ledger.ts";
import { scratchFolder, startServer } from "../support/process.ts";
import { button, expectSound, followLink, heading, link, openPage, region, shows, startConsole } from "./support.ts";

test("in the demo, a printed link and two clicks make the first approval", async () => {
  const cwd = scratchFolder();
  const demo = await startServer(["--demo"], { cwd });
  await demo.printed("stdout", /Stop with Ctrl-C/);
  const linkOf = (user) => new RegExp(`^${user},.*\\n +(\\S+)`, "m").exec(demo.output.stdout)[1];

  const page = await followLink(linkOf("demo-manager"));
  await heading(page, "Refund 1249 on order B-2041").waitFor();
  await page.getByLabel("Manager review: Pending").waitFor();
  await expectSound(page, "inbox");
  await button(page, "Approve").click();
  await heading(page, "Refund 189 on order B-2057").waitFor();
  await expect.poll(() => readLedger(join(cwd, ".countersign/demo/ledger.jsonl"))).toMatchObject([{ amount: 1249 }]);

  const requester = await followLink(linkOf("demo-requester"));
  await shows(requester, "Ended paid");
  await expectSound(requester, "runs");
  await link(requester, "Board").click();
  await shows(requester, "At legalReview, financeReview");
  await expectSound(requester, "board");
  await requester.locator(".board-card", { hasText: "legalReview" }).getByRole("link").click();
  await region(requester, "Diagram").getByLabel("Check the terms: Waiting").waitFor();
  await expectSound(requester, "run-lanes");
});

test("a stranger sees only how to sign in, and signing out ends the session", async () => {
  const app = await startConsole();
  await app.ask("A1");
  const stranger = await openPage(app.url);
  await heading(stranger, "Sign in").waitFor();
  await expectSound(stranger, "signed-out");

  const page = await app.signIn("mia", ["manager"]);
  await button(page, "Account of mia").click();
  await expectSound(page, "account");
  await page.getByLabel("Theme").selectOption("Dark");
  await button(page, "Sign out").click();
  await heading(page, "Sign in").waitFor();
  await page.reload();
  await heading(page, "Sign in").waitFor();
  expect(await page.evaluate(() => getComputedStyle(document.documentElement).colorScheme)).toBe("dark");
});

test("a session that is ended elsewhere takes the requests off the screen", async () => {
  const app = await startConsole();
  await app.ask("A1");
  const page = await app.signIn("mia", ["manager"]);
  await heading(page, "Refund 250 on A1").waitFor();
  await app.admin.sessions.revoke("mia");
  await app.ask("A2");
  await heading(page, "Sign in").waitFor();
  expect(await page.getByText("Refund").count()).toBe(0);
});

test("it works when the app is mounted under a prefix", async () => {
  const app = await startConsole({ prefix: "/tools/approvals" });
  await app.ask("A1");
  const page = await app.signIn("mia", ["manager"]);
  await page.getByLabel("review: Pending").waitFor();
  await button(page, "Approve").click();
  await expect.poll(() => app.refunds).toHaveLength(1);
});

test("an address that leads nowhere, or to someone else's run, says so", async () => {
  const app = await startConsole();
  const { runId } = await app.ask("A1");
  const page = await app.signIn("fay", ["finance"], `runs/${runId}`);
  await heading(page, "You may not see this").waitFor();
  await expectSound(page, "forbidden");
  for (const [address, title] of [
    ["inbox/nope", "Not found"],
    ["%zz", "There is no such page"],
    ["runs", "No runs yet"],
  ]) {
    await page.goto(`${app.url}/#/${address}`);
    await heading(page, title).waitFor();
  }
});
