import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { createRateLimit } from "../../src/server/rate-limit.ts";
import { manualClock } from "../support/clock.ts";
import { problemOf, START, serveEngine } from "../support/server.ts";
import { signedDelivery } from "../support/webhook.ts";

test("a body over the limit is refused by the limit's name, with or without a length", async () => {
  const { send } = await (await serveEngine({ limits: { maxRequestBytes: 2000 } })).signUp("u1", ["admin"]);
  const padded = (size: number) => JSON.stringify(START).padEnd(size);
  const chunked = (text: string) => ({ body: new Blob([text]).stream(), duplex: "half" as const });

  for (const path of ["/v1/runs", "/hooks/shop"]) {
    for (const init of [{ body: padded(2001) }, chunked(padded(2001)), chunked(padded(300_000))]) {
      expect(await problemOf(send(path, { method: "POST", ...init }))).toMatch(/^413 too_large: .*maxRequestBytes/);
    }
  }
  expect((await send("/v1/runs", { method: "POST", ...chunked(padded(2000)) })).status).toBe(201);
});

test("each key has its own allowance, which refills with time", async () => {
  const { signUp, clock } = await serveEngine({ limits: { requestBurst: 2, requestsPerSecond: 1 } });
  const [busy, quiet] = [await signUp("u1", []), await signUp("u2", [])];
  await busy.api.me();
  await busy.api.me();

  await expect(busy.api.me()).rejects.toMatchObject({ status: 429, code: "rate_limited", retryAfterSeconds: 1 });
  expect(await quiet.api.me()).toMatchObject({ user: "u2" });
  clock.advance(1000);
  expect(await busy.api.me()).toMatchObject({ user: "u1" });
  expect(await problemOf(busy.send("/v1/me"))).toMatch(/^429 rate_limited: .*requestsPerSecond/);
});

test("only signed deliveries use up a webhook's allowance", async () => {
  const { url, clock, setup } = await serveEngine({ limits: { requestBurst: 2, requestsPerSecond: 1 } });
  const deliver = (id: string, change = {}) =>
    fetch(`${url}/hooks/shop`, { ...signedDelivery(id, START.input, clock.now()), ...change });
  for (const change of [{ headers: {} }, { body: '{"amount":1}' }, { headers: {} }]) {
    expect(await problemOf(deliver("forged", change))).toMatch(/^401 invalid_signature/);
  }

  expect([(await deliver("1")).status, (await deliver("2")).status]).toEqual([202, 202]);
  const limited = await deliver("3");
  expect([limited.status, limited.headers.get("retry-after")]).toEqual([429, "1"]);
  expect((await setup.runs.list()).items).toHaveLength(2);
});

test("the limiter forgets the least recently used bucket when it is full", () => {
  const spend = createRateLimit({ ...DEFAULT_LIMITS, requestBurst: 1 }, manualClock(), 2);
  spend("a");
  spend("b");
  expect(() => spend("a")).toThrow("Too many requests");
  spend("c");
  expect(() => spend("a")).toThrow("Too many requests");
  expect(() => spend("b")).not.toThrow();
});
