import { expect, test, vi } from "vitest";

const loaded = vi.hoisted(() => []);
const record = vi.hoisted(() => (name) => (original) => {
  loaded.push(name);
  return original();
});
vi.mock("@langchain/openai", (original) => record("langchain")(original));
vi.mock("@langchain/core/messages", (original) => record("langchain")(original));
vi.mock("@langchain/core/tools", (original) => record("langchain")(original));
vi.mock("@modelcontextprotocol/client", (original) => record("mcp")(original));
vi.mock("undici", (original) => record("undici")(original));
vi.mock("nodemailer", (original) => record("nodemailer")(original));
vi.mock("yaml", (original) => record("yaml")(original));
vi.mock("jiti", (original) => record("jiti")(original));
vi.mock("jose", (original) => record("jose")(original));
vi.mock("openid-client", (original) => record("openid-client")(original));
vi.mock("pg", (original) => record("pg")(original));
vi.mock("pg-boss", (original) => record("pg-boss")(original));
vi.mock("prom-client", (original) => record("prom-client")(original));
vi.mock("@opentelemetry/api", (original) => record("@opentelemetry/api")(original));
vi.mock("pino", (original) => record("pino")(original));

test("heavy dependencies load on first use, not on import or at start", async () => {
  const { createEngine } = await import("../src/index.ts");
  const engine = await createEngine({
    db: ":memory:",
    channels: { mail: { type: "email", host: "127.0.0.1", port: 9, from: "a@example.com", links: false } },
    tools: { get: { http: { url: "http://127.0.0.1/" } } },
    models: { m: { provider: "openai_compatible", model: "m", baseUrl: "http://127.0.0.1/" } },
    publicUrl: "http://127.0.0.1",
    oidc: { issuer: "http://127.0.0.1", clientId: "c", audience: "api" },
  });
  await engine.close();
  expect(loaded).toEqual([]);
  await import("yaml");
  expect(loaded).toEqual(["yaml"]);
});
