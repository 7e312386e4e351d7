import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { parseConfig } from "./support.ts";

const run = () => null;
const model = { provider: "ollama", model: "m" };

test("an empty config has every default", () => {
  const defaults = { tools: {}, graphs: [], limits: DEFAULT_LIMITS, worker: "all", drainTimeout: "20s" };
  expect(parseConfig({})).toMatchObject(defaults);
});

test.each([
  [{ tool: {} }, 'config has an unknown key "tool". Did you mean "tools"?'],
  [{ tools: { pay: { run, aproval: {} } } }, 'config.tools.pay has an unknown key "aproval". Did you mean "approval"?'],
  [{ tools: { pay: {} } }, "config.tools.pay: give either run"],
  [{ tools: { pay: { run, http: { url: "x" } } } }, "config.tools.pay: give either run"],
  [{ tools: { pay: { run: "pay()" } } }, "config.tools.pay.run: expected a function"],
  [{ tools: { pay: { run, tenants: undefined } } }, "config.tools.pay.tenants: is undefined"],
  [{ tools: { pay: { run, tenants: [] } } }, "name at least one tenant"],
  [{ tools: { pay: { run, timeout: "0s" } } }, "config.tools.pay.timeout: expected more than zero"],
  [{ tools: { "pay now": { run } } }, "config.tools.pay now: expected a name"],
  [{ tools: [{ run }] }, "config.tools: expected an object that maps names"],
  [{ http: { hosts: ["a.test"], approval: undefined } }, "config.http.approval: is undefined"],
  [{ models: { m: { ...model, provider: "openia" } } }, 'Did you mean "openai"?'],
  [{ models: { m: { ...model, provider: "openai_compatible" } } }, "config.models.m.baseUrl: an openai_compatible"],
  [{ models: { m: { ...model, baseUrl: "localhost:8000" } } }, "config.models.m.baseUrl: expected an http"],
  [{ models: { m: { ...model, apiKey: { evn: "KEY" } } } }, 'Did you mean "env"?'],
  [{ webhooks: { shop: { secret: "x" } } }, "config.webhooks.shop.graph is missing"],
  [{ webhooks: { shop: { graph: "g", tenant: undefined } } }, "config.webhooks.shop.tenant: is undefined"],
  [{ graphs: "graphs" }, "config.graphs: expected a list"],
  [{ limits: { maxNode: 5 } }, 'Did you mean "maxNodes"?'],
  [{ logger: {} }, "config.logger: expected an object with the methods info, warn, error"],
  [{ drainTimeout: 20 }, "config.drainTimeout: expected a duration"],
])("%j is refused with its place", (config, message) => {
  const refusal = expect.objectContaining({ code: "invalid_config", message: expect.stringContaining(message) });
  expect(() => parseConfig(config)).toThrow(refusal);
});
