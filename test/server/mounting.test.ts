import { Hono } from "hono";
import { expect, test } from "vitest";
import { createApp, createClient } from "../../src/index.ts";
import { problemOf, START, serveEngine } from "../support/server.ts";
import { signedDelivery } from "../support/webhook.ts";

const ORIGIN = "http://127.0.0.1";

test.each(["/", "/api/approvals"])("mounted at %s, it serves its routes and leaves the host's alone", async (mount) => {
  const { engine, clock, logs, signUp } = await serveEngine();
  const { key } = await signUp("u1", ["admin"]);
  const prefix = mount === "/" ? "" : mount;
  const host = new Hono()
    .use(async (c, next) => {
      c.header("X-Host", "yes");
      await next();
    })
    .route(mount, createApp(engine))
    .get(`${prefix}/v1/own`, (c) => c.text("the host's"))
    .get(`${prefix}/broken`, () => Promise.reject(new Error("broken")))
    .notFound((c) => c.text("the host's 404", 404))
    .onError((_error, c) => c.text("the host's 500", 500));
  const get = async (path: string) => host.request(prefix + path);

  expect(await (await get("/v1/own")).text()).toBe("the host's");
  expect(await (await get("/broken")).text()).toBe("the host's 500");
  expect(await (await get("/other")).text()).toBe("the host's 404");
  expect(logs.filter(({ msg }) => msg === "request")).toEqual([]);

  const api = createClient({ url: `${ORIGIN}${prefix}/`, key, fetch: host.request });
  expect(await api.runs.start(START)).toMatchObject({ status: "paused" });
  expect((await host.request(`${prefix}/hooks/shop`, signedDelivery("1", START.input, clock.now()))).status).toBe(202);
  expect(await problemOf(get("/v1/runs"))).toMatch(/^401 unauthenticated/);
  expect(await problemOf(get("/v1/nope"))).toMatch(/^404 not_found/);
  expect(await problemOf(get("/hooks/shop"))).toMatch(/^405 method_not_allowed/);
  expect((await get("/v1/runs")).headers.get("x-host")).toBe("yes");

  const links = [...(await (await host.request(mount)).text()).matchAll(/(?:href|src)="(.*?)"/g)];
  expect(links.length).toBeGreaterThan(1);
  for (const { pathname } of links.map(([, href]) => new URL(href, ORIGIN + mount))) {
    expect([pathname, (await host.request(pathname)).status]).toEqual([
      expect.stringMatching(`^${prefix}/console/`),
      200,
    ]);
  }
});
