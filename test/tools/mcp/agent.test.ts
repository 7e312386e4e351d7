import { expect, test } from "vitest";
import { agentGraph, calls, QUESTION, startAgent } from "../../support/agent.ts";
import { everything } from "./support.ts";

test("an agent is offered a server's schemas, and its call waits for approval", async () => {
  const { entry } = await everything.stdio();
  const tools = { echo: {}, "get-sum": { approval: { role: "manager", when: "a > 100" } } };
  const { app, server, told } = await startAgent({ mcp: { s: { ...entry, tools } } });
  server.reply(calls(["s_get-sum", { a: 200, b: 1 }, "sum"], ["s_echo", { message: "Hi" }, "echo"]), "Done");
  const paused = await app.run(agentGraph({ tools: ["s.echo", "s.get-sum"] }), QUESTION);
  expect(server.requests()[0].tools.map((tool) => tool.function)).toMatchObject([
    { name: "s_echo", parameters: { required: ["message"] } },
    { name: "s_get-sum", parameters: { required: ["a", "b"] } },
  ]);
  expect((await app.pending(paused))[0].calls).toMatchObject([{ tool: "s.get-sum", args: { a: 200, b: 1 } }]);
  expect(await app.events(paused, "tool_called")).toMatchObject([{ tool: "s.echo" }]);

  expect((await app.decide(paused, app.manager)).state.answer).toBe("Done");
  expect(told()).toEqual([
    ["sum", "The sum of 200 and 1 is 201."],
    ["echo", "Echo: Hi"],
  ]);
});
