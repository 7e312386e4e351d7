import { basename } from "node:path";
import { expect, test } from "vitest";
import { calls } from "../support/agent.ts";
import { startStore } from "./agents-support.ts";
import { readExample } from "./support.ts";

test("no example with an agent has a diagnostic", async () => {
  const { admin, config } = await startStore();
  for (const name of config.graphs.map((file) => basename(file, ".json"))) {
    expect(await admin.graphs.validate(readExample(name)), name).toEqual({ ok: true, diagnostics: [] });
  }
});

test("the support chat searches, asks, carries its thread on, and remembers in the next", async () => {
  const { server, say, sent, customer, pending, decide, as, settled } = await startStore();
  server.reply(
    calls(["help_search", { query: "download stopped" }], ["ask_human", { question: "Which format do you use?" }]),
    calls(["memory_save", { key: "format", value: "FLAC only" }]),
    "Choose the track again.",
    "Any time.",
  );
  const run = await say("support-chat", "My download broke", { threadId: "t1" });
  expect(await pending(run)).toMatchObject([{ title: "Which format do you use?" }]);
  expect((await decide(run, customer, { decision: "respond", comment: "Always FLAC" })).output).toBe(
    "Choose the track again.",
  );
  expect(sent()).toMatch(/downloads\.md.*Always FLAC/s);

  await say("support-chat", "Thanks", { threadId: "t1" });
  expect(sent()).toMatch(/My download broke.*Choose the track again.*Thanks/s);
  await say("support-chat", "Hello", { threadId: "t2" });
  expect([sent().includes("FLAC only"), sent().includes("My download broke")]).toEqual([true, false]);

  const input = { messages: [{ role: "user", content: "Hello" }] };
  await settled(await as("u2", "requester").runs.start({ graph: "support-chat", threadId: "t1", input }));
  expect(sent()).not.toContain("FLAC");
});
