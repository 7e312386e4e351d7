import { expect, test } from "vitest";
import { z } from "zod";
import { OutcomeUnknownError, ToolError } from "../../src/tools/errors.ts";
import { startPeer } from "../support/http-peer.ts";
import { call, toolOf } from "./support.ts";

const throwing = (error) => toolOf({ run: () => Promise.reject(error) });
const withCode = (code) => Object.assign(new Error("failed"), { code });

test("a tool gets its context and its own copy of the arguments, which are not parsed twice", async () => {
  const input = z.object({ amounts: z.array(z.number().transform((n) => n * 100)) });
  const tool = toolOf({ input, run: (args, context) => [args.amounts.pop(), context.idempotencyKey] });
  const { args } = tool.finalArgs({ amounts: [2] });
  const result = await tool.call(args, { idempotencyKey: "k", signal: new AbortController().signal });
  expect(result).toEqual({ kind: "ok", value: [200, "k"] });
  expect(args).toEqual({ amounts: [200] });
});

test.each([new Error("no"), "no", undefined, Object.create(null), withCode("ECONNREFUSED")])(
  "an ordinary error is a retryable refusal (%#)",
  async (error) => {
    expect(await call(throwing(error))).toMatchObject({ kind: "refused", code: "tool_failed", retryable: true });
  },
);

test.each([
  ...["ECONNRESET", "EPIPE", "ETIMEDOUT", "UND_ERR_SOCKET", "UND_ERR_HEADERS_TIMEOUT", "ECONNABORTED"].map(withCode),
  new DOMException("x", "AbortError"),
  new DOMException("x", "TimeoutError"),
  new OutcomeUnknownError("x"),
  new (class APIConnectionError extends Error {})("x"),
  new Error("Connection terminated unexpectedly"),
  Object.assign(new Error("x"), { status: 504 }),
  new Error("outer", { cause: new AggregateError([new Error("a"), withCode("ECONNRESET")]) }),
])("an error that shows no definite answer leaves the outcome unknown (%#)", async (error) => {
  expect(await call(throwing(error))).toMatchObject({ kind: "unanswered" });
});

test("a connection lost under the tool's own fetch leaves the outcome unknown", async () => {
  const peer = await startPeer((_request, response) => response.destroy());
  expect(await call(toolOf({ run: () => fetch(peer.url, { method: "POST" }) }))).toMatchObject({ kind: "unanswered" });
});

test("an error that is its own cause is read once", async () => {
  const error = new Error("no");
  error.cause = error;
  expect(await call(throwing(error))).toMatchObject({ kind: "refused", message: "no" });
});

test("a ToolError is definite, whatever caused it", async () => {
  const declined = new ToolError("Declined", { code: "card_declined", cause: withCode("ETIMEDOUT") });
  expect(await call(throwing(declined))).toEqual({
    kind: "refused",
    code: "card_declined",
    message: "Declined",
    retryable: false,
  });
  expect(await call(throwing(new ToolError("Busy", { retryable: true })))).toMatchObject({
    code: "tool_failed",
    retryable: true,
  });
});

test("any error after an abort is unanswered, and an aborted call does not start", async () => {
  const controller = new AbortController();
  let runs = 0;
  const tool = toolOf({
    run() {
      runs++;
      controller.abort();
      throw new Error("gave up");
    },
  });
  expect((await call(tool, {}, controller.signal)).kind).toBe("unanswered");
  expect((await call(tool, {}, controller.signal)).kind).toBe("unsent");
  expect(runs).toBe(1);
});

test.each([z.object({ id: z.string() }), { type: "object", properties: { id: { type: "string" } }, required: ["id"] }])(
  "a result is checked against output, and a misfit is never retried (%#)",
  async (output) => {
    expect(await call(toolOf({ output, run: () => ({ id: "a" }) }))).toEqual({ kind: "ok", value: { id: "a" } });
    for (const result of [{ id: 1 }, { id: 1n }, undefined]) {
      const failure = await call(toolOf({ output, run: () => result }));
      expect(failure).toMatchObject({ kind: "refused", code: "invalid_result", retryable: false });
    }
  },
);
