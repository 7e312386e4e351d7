import { expect, test } from "vitest";
import { StateMachine } from "xstate";
import { compileGraph, validateGraph } from "../../src/index.ts";
import { refundGraph, refundTool } from "./refund.ts";

const tools = { refund: refundTool };
const codes = ({ diagnostics }) => diagnostics.map(({ code }) => code);

test("validateGraph proves approvals against the config's tools", () => {
  expect(validateGraph(refundGraph(100), { tools })).toEqual({ ok: true, diagnostics: [] });
  expect(codes(validateGraph(refundGraph(1000), { tools }))).toEqual(["approval_required"]);
  expect(codes(validateGraph(refundGraph()))).toContain("unknown_tool");
});

test("a tenant sees only its own tools", () => {
  const limited = { refund: { ...refundTool, tenants: ["Acme"] } };
  expect(validateGraph(refundGraph(), { tools: limited, tenant: "ACME" }).ok).toBe(true);
  expect(codes(validateGraph(refundGraph(), { tools: limited }))).toContain("unknown_tool");
});

test("a whole config is accepted where its secrets are not set", () => {
  const config = {
    db: "file:unused.db",
    tools: { ...tools, get: { http: { url: "{{ env.COUNTERSIGN_TEST_UNSET }}/a" } } },
    models: { m: { provider: "openai", model: "m", apiKey: undefined } },
    webhooks: { shop: { graph: "refund", secret: undefined } },
    graphs: ["missing"],
  };
  expect(validateGraph(refundGraph(), config).ok).toBe(true);
});

test("compileGraph needs no config, and holds a graph to one that is given", () => {
  expect(compileGraph(refundGraph(1000))).toBeInstanceOf(StateMachine);
  const refusal = expect.objectContaining({ code: "invalid_graph", diagnostics: expect.any(Array) });
  expect(() => compileGraph(refundGraph(1000), { tools })).toThrow(refusal);
  expect(() => compileGraph({ id: "empty", nodes: [] })).toThrow(refusal);
});
