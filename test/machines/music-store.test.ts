import { expect, test } from "vitest";
import { calls } from "../support/agent.ts";
import { ADA, startStore } from "./agents-support.ts";

test("the catalogue agent finds a misspelt artist, and sees no customer", async () => {
  const { server, say, sent } = await startStore();
  server.reply(
    { route: "other" },
    calls(["artists_search", { query: "coper zepelins" }]),
    calls(
      ["customer_query", { sql: "SELECT count(*) AS albums FROM Album WHERE ArtistId = 1" }],
      ["customer_query", { sql: "SELECT count(*) AS people FROM Customer" }],
    ),
    "They have two albums.",
  );
  const run = await say("music-store", "How many albums by the coper zepelins?");
  expect([run.outcome, run.output]).toEqual(["answered", "They have two albums."]);
  expect(sent()).toContain("The Copper Zeppelins");
  expect(sent()).toMatch(/"albums":2.*"people":0/s);
});

test("a refund gathers details, waits for a manager, and covers only the customer's own lines, once", async () => {
  const { server, say, customer, manager, pending, decide } = await startStore();
  // Line 4 is someone else's.
  const lines = { invoiceLineIds: [1, 2, 4] };
  const ask = calls(["ask_human", { question: "What is your phone number?" }]);
  server.reply({ route: "refund" }, ask, ADA, lines, { route: "refund" }, ADA, lines);
  const run = await say("music-store", "I am Ada Example. Refund my Copper Zeppelins tracks.");
  await decide(run, customer, { decision: "respond", comment: ADA.phone });
  expect(await pending(run)).toMatchObject([
    {
      title: "Refund 1.98 to Ada Example",
      description: "Lighter Than Rivets, Hangar Door Blues",
      calls: [{ tool: "refundLines", args: { customerId: 1, invoiceLineIds: [1, 2], amount: 1.98 } }],
    },
  ]);
  expect(await decide(run, manager)).toMatchObject({ outcome: "refunded", output: "We have refunded 1.98." });
  expect((await say("music-store", "Refund them again")).outcome).toBe("notFound");
});

test("a rejected refund leaves the purchase, and a wrong phone number finds none", async () => {
  const { server, say, manager, decide, sent } = await startStore();
  const attempt = [{ route: "refund" }, ADA, { invoiceLineIds: [1] }];
  server.reply(...attempt, ...attempt, { route: "refund" }, { ...ADA, phone: "+1 218 555 0199" });
  expect((await decide(await say("music-store", "Refund"), manager, "reject")).outcome).toBe("declined");
  expect((await say("music-store", "Refund")).currentNodes).toEqual(["review"]);
  expect(sent()).toContain("Lighter Than Rivets");
  expect((await say("music-store", "Refund")).outcome).toBe("notFound");
});
