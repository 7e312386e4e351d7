import { createHash, createHmac } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createApp } from "../../src/index.ts";
import { ROUTES } from "../../src/server/routes/index.ts";
import { refusal } from "../support/engine.ts";
import { anyText, nearly, SEEDED } from "../support/noise.ts";
import { GATED, START, serveEngine } from "../support/server.ts";
import { signedDelivery, WEBHOOK_SECRET } from "../support/webhook.ts";

const limits = { requestBurst: 100_000 };
const asHeader = (text) =>
  Buffer.from(text)
    .toString("latin1")
    .replace(/[\0\r\n]/g, " ");
const LISTS = ROUTES.filter(({ method, query }) => method === "GET" && query?.shape.cursor);

/** An app with something at each path that has a list. */
async function furnished() {
  const { engine, setup, signUp, pausedRun } = await serveEngine({ limits });
  const { run } = await pausedRun();
  const { key } = await signUp("u1", ["admin"]);
  await setup.datasets.save("gated", { examples: [{ input: {} }] });
  const app = createApp(engine);
  const get = (path, headers = { authorization: `Bearer ${key}` }) => app.request(path, { headers });
  const pathOf = ({ path }) => path.replace(/\{\w+\}/, path.startsWith("/v1/runs") ? run.id : "gated");
  return { engine, setup, key, run, get, pathOf };
}

test("every list refuses a cursor that it cannot have given out", async () => {
  const { get, pathOf } = await furnished();
  const absent = [];
  for (const list of LISTS) {
    if ((await get(pathOf(list))).status === 404) absent.push(list.operation);
    else {
      for (const cursor of ["null", "undefined", "-1", "run_", "req_0", "ImEi=", "ImE", "%00"]) {
        expect([list.operation, cursor, (await get(`${pathOf(list)}?cursor=${cursor}`)).status]).toEqual([
          list.operation,
          cursor,
          422,
        ]);
      }
    }
  }
  expect(absent.sort()).toEqual(["experiments.results", "models.discover"]);
});

test("a backtest and a dataset's runs refuse one too", async () => {
  const { setup } = await furnished();
  for (const page of [
    () => setup.backtests.run({ graph: GATED, cursor: "null" }),
    () => setup.datasets.addRuns("gated", { graph: "gated", filter: "any", cursor: "null" }),
  ]) {
    expect((await refusal(page())).message).toContain("cursor");
  }
});

test("cursors lead through keys of any text, by way of a URL", async () => {
  const { setup, signUp } = await serveEngine();
  const keys = [
    ...new Set(fc.sample(anyText, { seed: 1, numRuns: 25 }).map((text) => `k${text.replace(/[\p{Cc}\p{Cs}]/gu, "")}k`)),
    "語".repeat(200),
  ];
  for (const key of keys) await setup.memory.put("notes", key, 1);
  const { api } = await signUp("u1", ["admin"]);
  const seen = [];
  for (let cursor = undefined; cursor !== null; ) {
    const { items, next } = await api.memory.list("notes", { limit: 1, cursor });
    seen.push(...items.map(({ key }) => key));
    cursor = next;
  }
  expect(seen.sort()).toEqual(keys.sort());
});

test("no query string or path is the server's fault", async () => {
  const { get, pathOf } = await furnished();
  const queries = nearly(
    "limit=10&cursor=ImEi",
    "status=paused&wait=0&graph=gated",
    "search=a+%C3%AB&box=todo",
    "version=1",
  );
  const reads = ROUTES.filter(({ method }) => method === "GET");
  const property = fc.asyncProperty(
    fc.constantFrom(...reads),
    queries,
    nearly("a%2F%C3%AB%00"),
    async (route, query, id) => {
      const paths = [`${pathOf(route)}?${query}`, route.path.replace(/\{\w+\}/g, () => id)];
      for (const path of paths) expect((await get(path)).status).toBeLessThan(500);
    },
  );
  await fc.assert(property, SEEDED);
});

test("a damaged key, cookie or Last-Event-ID is refused", async () => {
  const { get, key, run, setup } = await furnished();
  await setup.runs.cancel(run.id);
  const name = `countersign_session_${createHash("sha256").update("http://localhost").digest("hex").slice(0, 8)}`;
  const property = fc.asyncProperty(
    nearly(key),
    nearly(`a="b"; ${name}=c%C3%AB; d`),
    nearly("3"),
    async (given, cookie, after) => {
      const bearer = await get("/v1/me", { authorization: `Bearer ${asHeader(given)}` });
      expect(bearer.status).toBe(asHeader(given).replace(/^ +|[ \t]+$/g, "") === key ? 200 : 401);
      expect((await get("/v1/me", { cookie: asHeader(cookie) })).status).toBe(401);
      const headers = { authorization: `Bearer ${key}`, accept: "text/event-stream", "last-event-id": asHeader(after) };
      const stream = await get(`/v1/runs/${run.id}/events`, headers);
      expect([200, 422]).toContain(stream.status);
      await stream.body.cancel();
    },
  );
  await fc.assert(property, { ...SEEDED, numRuns: 100 });
});

test.each(["standard", "github", "stripe", "slack"])(
  "a damaged %s signature is refused unless it still holds the whole of the right one",
  async (scheme) => {
    const input = { amount: "{{ body.amount }}" };
    const { engine, clock } = await serveEngine({
      limits,
      webhooks: { shop: { graph: "gated", scheme, secret: WEBHOOK_SECRET, input } },
    });
    const { body, headers: standard } = signedDelivery("1", { id: "1", ...START.input }, clock.now());
    const time = standard["webhook-timestamp"];
    const hex = (prefix) =>
      createHmac("sha256", WEBHOOK_SECRET)
        .update(prefix + body)
        .digest("hex");
    const [name, signature] = {
      standard: ["webhook-signature", standard["webhook-signature"]],
      github: ["x-hub-signature-256", `sha256=${hex("")}`],
      stripe: ["stripe-signature", `t=${time},v1=${hex(`${time}.`)}`],
      slack: ["x-slack-signature", `v0=${hex(`v0:${time}:`)}`],
    }[scheme];
    const app = createApp(engine);
    const deliver = async (given) => {
      const headers = { ...standard, "x-slack-request-timestamp": time, [name]: asHeader(given) };
      return (await app.request("/hooks/shop", { method: "POST", body, headers })).status;
    };
    const accepted = await deliver(signature);
    expect([200, 202]).toContain(accepted);
    const property = fc.asyncProperty(nearly(signature), async (given) => {
      expect(given.includes(signature.slice(-44)) ? [accepted, 401] : [401]).toContain(await deliver(given));
    });
    await fc.assert(property, { ...SEEDED, numRuns: 100 });
  },
);
