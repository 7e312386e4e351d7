import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { agentGraph } from "../support/agent.ts";
import { HOUR } from "../support/clock.ts";
import { startModelServer } from "../support/model-server.ts";
import { ROOT, scratchFolder, startNode } from "../support/process.ts";

const TURNS = Array.from({ length: 10 }, (_, index) => index + 1);

// One commit records an answer and owes the next call, so a kill during each call meets every state of the database.
test("a ten-turn agent that is killed during every call repeats none that had finished", {
  timeout: 300_000,
}, async () => {
  const cwd = scratchFolder();
  const log = join(cwd, "calls.log");
  writeFileSync(log, "");
  const { mock, model } = await startModelServer();
  let child: ReturnType<typeof startNode>;
  mock.addFixture({
    match: { predicate: () => true },
    async response({ messages }) {
      const turn = messages.filter(({ role }) => role === "tool").length + 1;
      const isRepeat = readFileSync(log, "utf8").includes(`model ${turn}\n`);
      appendFileSync(log, `model ${turn}\n`);
      if (!isRepeat) await child.stop("SIGKILL");
      const call = { id: `call_${turn}`, name: "lookup", arguments: JSON.stringify({ turn }) };
      return turn === TURNS.length ? { content: "Done." } : { toolCalls: [call] };
    },
  });

  const graph = agentGraph({ tools: ["lookup"] });
  const calls = TURNS.flatMap((turn) => [`model ${turn}`, `tool ${turn}`]).slice(0, -1);
  const exits = [];
  for (let life = 0; life <= calls.length; life++) {
    const now = Date.UTC(2030, 0, 1) + life * HOUR;
    child = startNode([join(ROOT, "test/support/agent-process.mjs"), JSON.stringify({ model, graph, now })], { cwd });
    exits.push(await child.exited);
  }

  expect(exits.map(({ code, stderr }) => code ?? (stderr || "killed"))).toEqual([...calls.map(() => "killed"), 0]);
  // Each call was cut off once and then finished once.
  const made = readFileSync(log, "utf8").match(/^\w+ \d+/gm);
  expect(made).toEqual(calls.flatMap((call) => [call, call]));
  const { run, audit } = JSON.parse(exits.at(-1).stdout);
  expect([run.status, run.state.answer, audit.ok]).toEqual(["completed", "Done.", true]);
  const results = run.state.messages.filter(({ role }) => role === "tool").map(({ content }) => content);
  expect(results).toEqual(TURNS.slice(0, -1).map((turn) => `found ${turn}`));
});
