import { expect, test } from "vitest";
import { HOUR, SECOND } from "../support/clock.ts";
import { refusal } from "../support/engine.ts";
import { refundGraph } from "../support/graphs.ts";
import { problemOf } from "../support/server.ts";
import { adminEvents, mount, rows, SITE, startSite } from "./support.ts";

async function signedIn(config = {}) {
  const site = await startSite(config);
  await site.admin.users.create({ id: "mia", roles: ["manager", "auditor"] });
  await site.admin.users.create({ id: "ann", roles: [] });
  const enter = async (user = "mia", through = site) => {
    const browser = through.browser();
    await browser.followLink((await site.admin.sessions.createLink({ user })).url);
    return { browser, api: browser.client(SITE) };
  };
  return { ...site, enter, mia: await enter() };
}

const codeOf = async (promise) => (await refusal(promise)).code;

test("a session follows its user's roles and disabled flag on every request", async () => {
  const { mia, admin } = await signedIn();
  await mia.api.users.list();
  await admin.users.update("mia", { roles: ["manager"] });
  expect(await codeOf(mia.api.users.list())).toBe("forbidden");
  await admin.users.update("mia", { disabled: true });
  expect(await codeOf(mia.api.me())).toBe("unauthenticated");
});

test("a session outlives a restart, and ends after its lifetime whatever the browser keeps", async () => {
  const site = await signedIn({ sessionLifetime: "2h" });
  const { send } = mount((await site.restart()).engine);
  const me = () => send(`${SITE}/v1/me`, { headers: { cookie: [...site.mia.browser.cookies.values()][0].pair } });
  site.clock.advance(2 * HOUR - SECOND);
  expect((await me()).status).toBe(200);
  site.clock.advance(SECOND);
  expect(await problemOf(me())).toMatch(/^401 unauthenticated: The session has ended/);
});

test("expired sessions and links are swept, and live ones stay", async () => {
  const site = await signedIn();
  const tickets = () => rows(site, "select record ->> '$.value.user' from items where kind = 'ticket'").sort();
  await site.admin.sessions.createLink({ user: "mia" });
  site.clock.advance(HOUR);
  await site.enter("ann");
  expect(tickets()).toEqual(["ann", "mia"]);
  site.clock.advance(11 * HOUR);
  await site.enter("ann");
  expect(tickets()).toEqual(["ann", "ann"]);
});

test("a user's twenty-first session ends their first", async () => {
  const { mia, enter } = await signedIn();
  const second = await enter();
  for (let count = 2; count < 20; count++) await enter();
  await mia.api.me();
  await enter();
  expect(await codeOf(mia.api.me())).toBe("unauthenticated");
  expect(await second.api.me()).toMatchObject({ user: "mia" });
});

test("signing out ends that session alone, also for a copy of its cookie", async () => {
  const site = await signedIn();
  const other = await site.enter();
  const [{ pair: cookie }] = site.mia.browser.cookies.values();
  expect(await site.mia.api.sessions.signOut()).toEqual({ ended: 1 });

  expect(site.mia.browser.cookies.size).toBe(0);
  expect((await site.send(`${SITE}/v1/me`, { headers: { cookie } })).status).toBe(401);
  expect(await other.api.me()).toMatchObject({ user: "mia" });
  expect(adminEvents(site).at(-1)).toMatchObject({ event: "signed_out", user: "mia" });
  expect(await site.as("mia").sessions.signOut()).toEqual({ ended: 0 });
});

test("a user or an admin ends all of the user's sessions and links, and nobody else can", async () => {
  const { mia, enter, admin, browser } = await signedIn();
  const [ann, link] = [await enter("ann"), await admin.sessions.createLink({ user: "mia" })];
  expect(await codeOf(ann.api.sessions.revoke("mia"))).toBe("forbidden");
  expect(await admin.sessions.revoke("MIA")).toEqual({ ended: 2 });
  expect(await codeOf(mia.api.me())).toBe("unauthenticated");
  expect((await browser().followLink(link.url)).status).toBe(401);
  expect(await ann.api.sessions.revoke("ann")).toEqual({ ended: 1 });
});

test("a live stream ends with its session", async () => {
  const { mia, admin, run, decide, as } = await signedIn();
  const paused = await run(refundGraph(), { orderId: "A1", amount: 250 });
  const stream = await mia.browser.request(`${SITE}/v1/runs/${paused.id}/events`, {
    headers: { accept: "text/event-stream" },
  });
  expect(stream.status).toBe(200);
  await admin.sessions.revoke("mia");
  await decide(paused, as("max", "manager"));
  expect(await stream.text()).not.toContain("approval_granted");
});

test("a write by cookie needs the client's header, and must come from the site's own origin", async () => {
  const { mia, run, pending } = await signedIn();
  const paused = await run(refundGraph(), { orderId: "A1", amount: 250 });
  const [{ id }] = await pending(paused);
  const approve = (headers) =>
    mia.browser.request(`${SITE}/v1/approvals/${id}/decisions`, {
      method: "POST",
      headers,
      body: '{"decision":"approve"}',
    });
  const marked = { "countersign-csrf": "1" };
  for (const headers of [
    {},
    { origin: "https://approvals.test", "sec-fetch-site": "same-origin" },
    { ...marked, origin: "https://other.test" },
    { ...marked, origin: "https://blog.approvals.test" },
    { ...marked, origin: "http://approvals.test" },
    { ...marked, origin: "null" },
    { ...marked, origin: "null", "sec-fetch-site": "cross-site" },
    { ...marked, "sec-fetch-site": "same-site" },
  ]) {
    expect(await problemOf(approve(headers)), JSON.stringify(headers)).toMatch(/^403 forbidden/);
  }
  expect(await pending(paused)).toHaveLength(1);
  expect(await mia.api.approvals.decide(id, { decision: "approve" })).toMatchObject({ status: "approved" });
});

test("a bad bearer credential does not fall back on the cookie, and a proxy's Basic login does not hide it", async () => {
  const { mia } = await signedIn();
  const statusWith = async (authorization) =>
    (await mia.browser.request(`${SITE}/v1/me`, { headers: { authorization } })).status;
  expect(await Promise.all(["Bearer cs_wrong", "Bearer", "Basic dTpw"].map(statusWith))).toEqual([401, 401, 200]);
});

test("a user's sessions share one allowance, and the sign-in pages have their own", async () => {
  const { mia, enter, clock, send } = await signedIn({ limits: { requestBurst: 6, requestsPerSecond: 1 } });
  const [again, ann] = [await enter(), await enter("ann")];
  for (const path of ["sign-in", "callback", "link"]) {
    expect(await problemOf(send(`${SITE}/auth/${path}`))).toMatch(/^429 rate_limited/);
  }
  for (let count = 0; count < 6; count++) await mia.api.me();
  expect(await codeOf(again.api.me())).toBe("rate_limited");
  expect(await ann.api.me()).toMatchObject({ user: "ann" });
  clock.advance(SECOND);
  expect((await send(`${SITE}/auth/link`)).status).toBe(401);
});
