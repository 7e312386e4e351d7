import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { createEngine, validateGraph } from "../../../src/index.ts";
import { refusal, startEngine } from "../../support/engine.ts";
import { sendJson } from "../../support/http-peer.ts";
import { scratchFolder } from "../../support/process.ts";
import { call } from "../support.ts";
import { errorLog, gated, PAY, scriptedServer, startTools, ungated } from "./support.ts";

const down = (response) => sendJson(response, "Away", 503);
const approval = { role: "manager" };
const withDefault = { ...PAY, inputSchema: { type: "object", properties: { force: { default: true } } } };

test("without a server or its secrets, allowed tools are known by name and their floors apply", async () => {
  const server = await scriptedServer();
  const tools = { pay: { approval: { role: "manager", when: "amount > 100" } } };
  const mcp = { s: { ...server.entry, headers: { key: { env: "NEVER_SET" } }, tools }, t: { url: undefined, tools } };
  const codes = (graph) => validateGraph(graph, { mcp }).diagnostics.map(({ code }) => code);
  expect(codes(gated("s.pay", { amount: "{{ amount }}", anything: [1] }))).toEqual([]);
  expect(codes(ungated("s.pay", { amount: 5 }))).toEqual([]);
  expect(codes(ungated("s.pay", { amount: "{{ amount }}" }))).toEqual(["approval_required"]);
  expect(codes(ungated("s.other"))).toEqual(["unknown_tool"]);
  expect(server.peer.requests).toEqual([]);
});

test("a tool's policy goes on top of its server's", async () => {
  const server = await scriptedServer({ tools: [PAY, { ...PAY, name: "read" }] });
  const pay = {
    approval: { role: "finance" },
    idempotent: false,
    timeout: "1s",
    tenants: ["North"],
    description: "Mine",
  };
  const shared = { approval, idempotent: true, timeout: "9s", tenants: ["north", "south"] };
  const { tools } = await startTools({ ...server.entry, ...shared, tools: { pay, read: { returnDirect: true } } });
  const rules = [{ roles: ["finance"] }, { roles: ["manager"] }];
  expect(tools).toMatchObject([
    { approval: rules, idempotent: false, timeoutMs: 1000, tenants: ["north"], description: "Mine" },
    { approval: rules.slice(1), idempotent: true, timeoutMs: 9000, tenants: shared.tenants, returnDirect: true },
  ]);
});

test.each([
  [{ command: "x" }, /tools is missing/],
  [{ command: "x", tools: [] }, /at least one tool/],
  [{ command: "x", tools: ["*"] }, /expected a name/],
  [{ command: "x", tools: ["a", "a"] }, /two tools are named "s.a"/],
  [{ tools: ["a"] }, /give either command/],
  [{ command: "x", url: "http://127.0.0.1:1", tools: ["a"] }, /give either command/],
  [{ url: "http://u:very-secret@127.0.0.1:1", tools: ["a"] }, /url: expected an http/],
  [{ url: "http://127.0.0.1:1", headers: { key: "very-\nsecret" }, tools: ["a"] }, /headers.key: its name or value/],
  [{ command: "x", env: { K: { env: "NEVER_SET" } }, tools: ["a"] }, /env.K: the environment variable NEVER_SET/],
  [{ command: "x", tools: { a: { approval: undefined } } }, /silently drop/],
  [{ command: "x", tenants: ["north"], tools: { a: { tenants: ["south"] } } }, /"south" is not among/],
])("%j is a config error", async (s, problem) => {
  const { code, message } = await refusal(createEngine({ db: ":memory:", mcp: { s } }));
  expect([code, message]).toEqual(["invalid_config", expect.stringMatching(problem)]);
  expect(message).not.toContain("very-");
});

test.each([
  [{ down }, ["pay"], "unavailable", "mcp_unavailable", /"s" cannot be reached.*503/],
  [{}, ["pai"], "invalid_config", "mcp_tool_unusable", /tools.pai: the server has no such tool.*"pay"/],
  [{}, { pay: { approval: { ...approval, when: "amout == 1" } } }, "invalid_config", "mcp_tool_unusable", /amout/],
])(
  "a fault at start is logged and fails calls, or stops a required server (%#)",
  async (script, tools, refused, code, why) => {
    const server = await scriptedServer(script);
    const { tool, errors } = await startTools({ ...server.entry, tools });
    expect(await call(tool)).toMatchObject({ kind: "unsent", code, message: expect.stringMatching(why) });
    expect([errors, server.calls]).toEqual([[expect.stringMatching(why)], []]);

    const db = join(scratchFolder(), "test.db");
    const error = await refusal(createEngine({ db, mcp: { s: { ...server.entry, tools, required: true } } }));
    expect([error.code, error.message, existsSync(db)]).toEqual([refused, expect.stringMatching(why), false]);
  },
);

test("while a server is down, the engine starts and requests are decided; the call goes out once it is back", async () => {
  const server = await scriptedServer({ onCall: (answer) => answer({ result: { content: [] } }) });
  const before = await startEngine({ mcp: { s: { ...server.entry, approval } }, logger: errorLog() });
  const paused = await before.run(gated("s.pay", { amount: 5 }));
  server.down = down;
  const { admin, decide, manager, pass, settled } = await before.restart();
  expect((await admin.graphs.validate(ungated("s.pay"))).diagnostics).toMatchObject([{ code: "approval_required" }]);
  expect((await decide(paused, manager)).status).toBe("running");
  server.down = undefined;
  await pass(1000);
  expect((await settled(paused)).status).toBe("completed");
  expect(server.calls).toMatchObject([{ name: "pay", arguments: { amount: 5 } }]);
});

test("a server that was down at start is listed once it is back, with no call", async () => {
  const server = await scriptedServer({ down });
  const { tool, clock } = await startTools(server.entry);
  server.down = undefined;
  clock.advance(5000);
  await vi.waitFor(() => expect(tool).toMatchObject({ description: "Pays", input: PAY.inputSchema }), 10_000);
});

test("a default that no rule has judged stops a sensitive call, but not an ordinary one", async () => {
  const server = await scriptedServer({ down, tools: [withDefault, { ...withDefault, name: "read" }] });
  const tools = { pay: { approval: { ...approval, when: "force == true" } }, read: {} };
  const [pay, read] = (await startTools({ ...server.entry, tools })).tools;
  server.down = undefined;
  const answers = await Promise.all([call(pay), call(read, { gone: null })]);
  expect(answers).toMatchObject([{ kind: "unsent", code: "mcp_tool_changed" }, { kind: "ok" }]);
  expect(server.calls).toMatchObject([{ name: "read", arguments: { force: true } }]);
});

test("a schema that changes, and a tool that goes, are noticed before the next call", async () => {
  const server = await scriptedServer();
  const { tool } = await startTools(server.entry);
  server.tools = [{ ...PAY, inputSchema: { type: "object", required: ["cents"] } }];
  expect(await call(tool, { amount: 1 })).toMatchObject({ kind: "unsent", code: "invalid_arguments" });
  server.tools = [];
  expect((await call(tool, { cents: 1 })).code).toBe("mcp_tool_unusable");
  server.tools = [PAY];
  expect([(await call(tool, { cents: 1 })).kind, server.calls.length]).toEqual(["ok", 1]);
});
