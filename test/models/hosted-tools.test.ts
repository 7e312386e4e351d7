import { expect, test } from "vitest";
import { buildModels } from "../../src/models/build.ts";
import { parseConfig } from "../config/support.ts";
import { startModelServer } from "../support/model-server.ts";
import { complete } from "./support.ts";

const hostedTools = {
  browse: { tool: { type: "browser_search" } },
  search: { options: { web_search_options: { search_context_size: "low" } } },
  web: { options: { extras: { plugins: [{ id: "web" }] } } },
  pdf: { options: { extras: { plugins: [{ id: "pdf" }] } } },
};
const build = (hostedTools) =>
  buildModels(parseConfig({ models: { m: { provider: "ollama", model: "m", hostedTools } } }), () => "")[0];

test("only the hosted tools that a request names are sent", async () => {
  const server = await startModelServer();
  server.reply("Hi");
  const tools = [{ name: "lookup", description: "", input: {} }];
  for (const request of [
    {},
    { hostedTools: ["browse", "browse"], toolChoice: "required" },
    { hostedTools: ["search"], toolChoice: "auto" },
    { hostedTools: ["web", "pdf", "browse"], tools },
  ]) {
    expect((await complete({ ...server.model, hostedTools }, request)).kind).toBe("ok");
  }
  const sent = server.requests().map((body) => ({
    tools: body.tools?.map(({ type }) => type),
    choice: body.tool_choice,
    search: body.web_search_options,
    extras: body.extras,
  }));
  expect(sent).toEqual([
    {},
    { tools: ["browser_search"], choice: "required" },
    { search: { search_context_size: "low" } },
    { tools: ["function", "browser_search"], extras: { plugins: [{ id: "web" }, { id: "pdf" }] } },
  ]);
  expect(build(hostedTools)).toMatchObject({ provider: "ollama", hostedTools: ["browse", "search", "web", "pdf"] });
});

test.each(["shell", "constructor"])("a request for %s, which the operator does not list, is not sent", async (name) => {
  const server = await startModelServer();
  const failure = await complete({ ...server.model, hostedTools }, { hostedTools: [name] });
  expect(failure).toMatchObject({ kind: "unsent", code: "model_not_configured", retryable: false });
  expect(server.requests()).toEqual([]);
});

test.each([
  [{ a: {} }, /hostedTools\.a: give tool/],
  [{ a: { tool: { type: "function" } } }, /hostedTools\.a\.tool: give the type/],
  [{ a: { options: { model: "other" } } }, /"model" is set by the engine/],
  [{ a: { options: { since: new Date() } } }, /not plain JSON/],
  [{ a: { options: { depth: 1 } }, b: { options: { depth: 2 } } }, /"depth" different values/],
])("%j is a config error", (declared, message) => {
  expect(() => build(declared)).toThrow(message);
});
