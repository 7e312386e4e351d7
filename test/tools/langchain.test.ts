import { ToolMessage } from "@langchain/core/messages";
import { DynamicStructuredTool, StructuredTool, tool } from "@langchain/core/tools";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod/v3";
import { command, ToolError, validateGraph } from "../../src/index.ts";
import { setEnv } from "../config/support.ts";
import { startEngine } from "../support/engine.ts";
import { startPeer } from "../support/http-peer.ts";
import { GATED } from "../support/server.ts";
import { call, toolOf } from "./support.ts";

const JSON_SCHEMA = {
  type: "object",
  properties: { city: { type: "string" }, days: { default: 3 } },
  required: ["city"],
};
const fields = { name: "weather", description: "The forecast", schema: JSON_SCHEMA };
const echo = (args) => args;
const returning = (body, more = {}) => tool(body, { name: "t", schema: z.object({}), ...more });

class Weather extends StructuredTool {
  name = fields.name;
  description = fields.description;
  schema = JSON_SCHEMA;
  #echo = echo;
  async _call(args) {
    return this.#echo(args);
  }
}

test.each([
  ["Zod 4", tool(echo, { ...fields, schema: z.object({ city: z.string(), days: z.number().default(3) }) })],
  ["Zod 3", tool(echo, { ...fields, schema: z3.object({ city: z3.string(), days: z3.number().default(3) }) })],
  ["JSON Schema", tool(echo, fields)],
  ["a DynamicStructuredTool", new DynamicStructuredTool({ ...fields, func: echo })],
  ["a subclass", new Weather()],
])("a tool made with %s is registered as it is", async (_name, given) => {
  const built = toolOf(given);
  expect(built).toMatchObject({ name: "t", description: "The forecast", approval: [], idempotent: false });
  expect(built.input.required).toEqual(["city"]);
  expect(await call(built, { city: "Oslo" })).toEqual({ kind: "ok", value: { city: "Oslo", days: 3 } });
  expect(built.finalArgs({ city: 7 })).toMatchObject({ ok: false, message: expect.stringContaining("args.city") });
});

test("a tool of one string takes it as input", async () => {
  const built = toolOf(tool((text) => `${text}!`, { name: "shout" }));
  expect((await call(built, { input: "Hi" })).value).toBe("Hi!");
});

test.each([
  [
    "Zod 4",
    z.object({
      amount: z
        .number()
        .transform((euros) => euros * 100)
        .pipe(z.number()),
    }),
  ],
  ["Zod 3", z3.object({ amount: z3.number().transform((euros) => euros * 100) })],
])("with a transform in %s, what was approved is what the tool gets", async (_name, schema) => {
  const body = vi.fn(() => "paid");
  const tools = { pay: { tool: tool(body, { name: "other", schema }), approval: { role: "manager" } } };
  const { run, pending, decide, manager } = await startEngine({ tools });
  const paused = await run(GATED, { amount: 2 }, { context: { unseen: true } });
  expect((await pending(paused))[0].calls).toMatchObject([{ tool: "pay", args: { amount: 200 } }]);
  expect(body).not.toHaveBeenCalled();
  expect((await decide(paused, manager)).outcome).toBe("paid");
  const [[args, config]] = body.mock.calls;
  expect([args, config.state, config.context]).toEqual([{ amount: 200 }, undefined, {}]);
  expect(config.configurable).toMatchObject({ runId: paused.id, idempotencyKey: expect.any(String) });

  const ungated = { ...GATED, nodes: GATED.nodes.slice(1, 3), edges: GATED.edges.slice(2) };
  expect(validateGraph(ungated, { tools }).diagnostics).toMatchObject([{ code: "approval_required" }]);
});

test("an ordinary tool sees the state and the context, under its own defaults", async () => {
  const body = vi.fn(() => null);
  const defaultConfig = { context: { account: "fixed" } };
  const pay = tool(body, { name: "pay", schema: z.object({ amount: z.number() }), defaultConfig });
  const { run } = await startEngine({ tools: { pay } });
  const graph = { ...GATED, nodes: GATED.nodes.slice(1, 3), edges: GATED.edges.slice(2) };
  await run(graph, { amount: 2 }, { context: { account: "other", locale: "nb" } });
  expect(body.mock.calls[0][1]).toMatchObject({ state: { amount: 2 }, context: { account: "fixed", locale: "nb" } });
});

test("the operator's keys come before the tool's own", () => {
  const given = tool(echo, { ...fields, returnDirect: true });
  expect(toolOf(given).returnDirect).toBe(true);
  const policy = { description: "Mine", returnDirect: false, idempotent: true, tenants: ["north"] };
  expect(toolOf({ tool: given, ...policy })).toMatchObject(policy);
});

test("nothing is traced or printed, whatever the environment says", async () => {
  const tracer = await startPeer();
  setEnv({ LANGSMITH_TRACING: "true", LANGSMITH_ENDPOINT: tracer.url, LANGCHAIN_CALLBACKS_BACKGROUND: "false" });
  setEnv({ LANGCHAIN_VERBOSE: "true" });
  const [handleToolStart, printed] = [vi.fn(), vi.spyOn(console, "log")];
  expect((await call(toolOf(returning(() => 1, { callbacks: [{ handleToolStart }] })))).value).toBe(1);
  expect([tracer.requests, printed.mock.calls, handleToolStart.mock.calls]).toEqual([[], [], []]);
  printed.mockRestore();
});

const message = (status) => new ToolMessage({ content: "said", tool_call_id: "x", status });
const paired = { responseFormat: "content_and_artifact" };
const lookalike = { lc_direct_tool_output: true, type: "tool", status: "error" };
async function* progress() {
  yield "half";
  return "whole";
}
class Command {
  lc_direct_tool_output = true;
}
test.each([
  ["a pair", returning(() => ["said", { big: 1 }], paired), { value: "said" }],
  ["no pair", returning(() => "said", paired), { code: "invalid_result" }],
  ["a generator", returning(progress), { value: "whole" }],
  ["a message", returning(() => message("success")), { value: "said" }],
  ["an error message", returning(() => message("error")), { kind: "refused", message: "said" }],
  ["data that looks like one", returning(() => lookalike), { value: lookalike }],
  ["a LangGraph command", returning(() => new Command()), { code: "invalid_result" }],
  ["a command", returning(() => command({ goto: "next" })), { command: { goto: "next" } }],
  ["a refusal", returning(() => Promise.reject(new ToolError("No", { code: "no" }))), { kind: "refused", code: "no" }],
  ["a lost connection", returning(() => Promise.reject(new Error("socket hang up"))), { kind: "unanswered" }],
])("%s is understood", async (_name, given, expected) => {
  expect(await call(toolOf({ tool: given, writes: [] }))).toMatchObject(expected);
});

test("an abort leaves the outcome open", async () => {
  const controller = new AbortController();
  const built = toolOf(returning(() => new Promise(() => controller.abort())));
  expect((await call(built, {}, controller.signal)).kind).toBe("unanswered");
});

test("a Zod 3 schema keeps its refinements, drops no key in silence and may not make values up", () => {
  const of = (schema) => toolOf(returning(echo, { schema }));
  const refined = of(z3.object({ a: z3.number(), b: z3.number().optional() }).refine(({ a }) => a > 0, "Too low"));
  expect(refined.finalArgs({ a: 1, b: null })).toEqual({ ok: true, args: { a: 1 } });
  expect(refined.finalArgs({ a: 0 }).message).toMatch(/Too low/);
  expect(refined.finalArgs({ a: 1, c: 1 }).ok).toBe(false);
  expect(of(z3.object({ id: z3.string().default(() => crypto.randomUUID()) })).finalArgs({}).ok).toBe(false);
  expect(() => of(z3.object({ a: z3.number() }).transform(({ a }) => ({ b: a })))).toThrow(/use a z.object/);
});

test.each([
  [Object.assign(returning(echo), { approval: { role: "manager" } }), /approval would be ignored/],
  [{ tool: returning(echo), input: {} }, /has its own schema/],
  [{ tool: returning(echo), run: echo }, /give either/],
  [{ tool: echo }, /expected a LangChain tool/],
  [{ tool: tool(echo, fields), approval: { role: "manager", when: "cty == 'x'" } }, /cty/],
])("a mistaken entry is a config error (%#)", (definition, problem) => {
  expect(() => toolOf(definition)).toThrow(problem);
});
