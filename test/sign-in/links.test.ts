import { expect, test } from "vitest";
import { openBrowser } from "../support/browser.ts";
import { HOUR, SECOND } from "../support/clock.ts";
import { refusal } from "../support/engine.ts";
import { problemOf, serveEngine } from "../support/server.ts";
import { adminEvents, mount, rows, SITE, startSite } from "./support.ts";

async function withLink(link = {}, config = {}) {
  const site = await startSite(config);
  await site.admin.users.create({ id: "mia", roles: ["manager"] });
  const created = await site.admin.sessions.createLink({ user: "Mia", ...link });
  return { ...site, link: created, token: created.path.split("=")[1] };
}

test("on a loopback server with no publicUrl, a link signs a browser in and its decision says so", async () => {
  const { url, setup, signUp, pausedRun, logs } = await serveEngine();
  await signUp("mia", ["manager"]);
  const link = await setup.sessions.createLink({ user: "mia", returnTo: "/?view=inbox" });
  expect(link).toMatchObject({ user: "mia", url: null, expiresAt: "2030-01-01T00:15:00.000Z" });

  const browser = openBrowser();
  const response = await browser.followLink(url + link.path);
  expect([response.status, response.headers.get("location")]).toEqual([303, `${url}/?view=inbox`]);
  expect(response.headers.get("set-cookie")).toMatch(
    /^countersign_session_\w+=\w+; Max-Age=43200; Path=\/; HttpOnly; SameSite=Lax$/,
  );
  const { request } = await pausedRun();
  const { decisions } = await browser.client(url).approvals.decide(request.id, { decision: "approve" });
  expect(decisions).toMatchObject([{ user: "mia", credential: expect.stringMatching(/^session:link:ses_/) }]);
  expect(JSON.stringify(logs)).not.toMatch(/cs[sl]_/);
});

test("a scanner's GET and HEAD sign nobody in, and the link then works once", async () => {
  const { link, browser } = await withLink();
  const scanner = browser();
  for (const method of ["GET", "HEAD", "GET"]) {
    const { status, headers } = await scanner.request(link.url, { method });
    expect([status, headers.get("cache-control"), headers.get("referrer-policy")]).toEqual([
      200,
      "no-store",
      "strict-origin",
    ]);
    expect(headers.get("content-security-policy")).toContain("frame-ancestors 'none'");
  }
  expect(scanner.cookies.size).toBe(0);
  expect((await browser().followLink(link.url)).status).toBe(303);
  expect(await problemOf(browser().followLink(link.url))).toMatch(/^401 unauthenticated: This link has been used/);
});

test("of many who use one link at once, in two processes, one gets a session", async () => {
  const site = await withLink();
  const engines = [site.engine, (await site.open()).engine];
  const tries = await Promise.allSettled(
    Array.from({ length: 10 }, (_, n) => engines[n % 2].signIn.redeemLink(site.token)),
  );
  expect(tries.map((result) => result.reason?.code ?? "in").sort()).toEqual([
    "in",
    ...Array(9).fill("unauthenticated"),
  ]);
});

test("a link expires, and lives a day at most", async () => {
  const { link, browser, clock, admin } = await withLink({ expiresIn: "1h" });
  clock.advance(HOUR - SECOND);
  expect((await browser().request(link.url)).status).toBe(200);
  clock.advance(SECOND);
  expect((await browser().followLink(link.url)).status).toBe(401);
  expect((await refusal(admin.sessions.createLink({ user: "mia", expiresIn: "25h" }))).message).toMatch(/at most 24h/);
});

test("only an admin makes links, for users of their tenant who are not disabled", async () => {
  const { as, admin, engine, link, browser } = await withLink();
  const codeOf = async (api) => (await refusal(api.sessions.createLink({ user: "mia" }))).code;
  expect(await codeOf(as("mia", "manager", "operator", "designer", "auditor"))).toBe("forbidden");
  expect(await codeOf(engine.as({ user: "root", roles: ["admin"], tenant: "south" }))).toBe("not_found");
  await admin.users.update("mia", { disabled: true });
  expect(await codeOf(admin)).toBe("invalid_request");
  expect((await browser().followLink(link.url)).status).toBe(401);
});

test("a link, a session and a key cannot stand in for each other", async () => {
  const { engine, token } = await withLink();
  expect((await refusal(engine.signIn.authenticate(token))).code).toBe("unauthenticated");
  expect((await refusal(engine.authenticate(token))).code).toBe("unauthenticated");
  const session = await engine.signIn.redeemLink(token);
  expect((await refusal(engine.signIn.redeemLink(session.token))).code).toBe("unauthenticated");
  expect((await refusal(engine.authenticate(session.token))).code).toBe("unauthenticated");
});

test("history leads from a session to the admin who made its link, and holds no secret", async () => {
  const site = await withLink();
  const { token, principal } = await site.engine.signIn.redeemLink(site.token);
  expect(adminEvents(site).slice(1)).toMatchObject([
    { event: "login_link_created", user: "root", subject: "mia", linkId: site.link.id },
    { event: "signed_in", user: "mia", credential: principal.credential, linkId: site.link.id },
  ]);
  const stored = rows(site, "select id || record from items union all select body from history").join();
  for (const secret of [token, site.token]) expect(stored).not.toContain(secret.slice(-64));
  expect(await site.engine.verifyAudit()).toMatchObject({ ok: true });
});

test("another site's form cannot use a link, and an oversized form is not read", async () => {
  const { browser, token, link } = await withLink();
  const post = (headers, body = `token=${token}`) =>
    browser().request(`${SITE}/auth/link`, { method: "POST", headers, body });
  for (const headers of [{ origin: "https://other.test" }, { "sec-fetch-site": "same-site" }, { origin: "null" }]) {
    expect(await problemOf(post(headers))).toMatch(/^403 forbidden/);
  }
  expect(await problemOf(post({}, `token=${token}&`.padEnd(2000, "x")))).toMatch(/^413 too_large/);
  expect((await browser().followLink(link.url)).status).toBe(303);
});

test("pages show a user's id as text, and explain a refusal to a person", async () => {
  const { admin, browser } = await startSite();
  await admin.users.create({ id: "<b>&x", roles: [] });
  const { url } = await admin.sessions.createLink({ user: "<b>&x" });
  expect(await (await browser().request(url)).text()).toContain("<strong>&lt;b&gt;&amp;x</strong>");

  const page = await browser().request(`${SITE}/auth/sign-in`, { headers: { accept: "text/html" } });
  expect([page.status, page.headers.get("content-type")]).toEqual([404, "text/html; charset=UTF-8"]);
  expect(await page.text()).toContain("countersign login-link");
});

test("without publicUrl, the cookie follows the mount, and plain HTTP beyond loopback gets none", async () => {
  const { engine, link } = await withLink({}, { publicUrl: undefined });
  const { browser } = mount(engine, "/teams/:team");
  expect(await problemOf(browser().followLink(`http://intranet.test/teams/a${link.path}`))).toMatch(/^403 .*publicUrl/);

  const local = browser();
  const { headers } = await local.followLink(`http://localhost:8080/teams/a${link.path}`);
  expect(headers.get("set-cookie")).toContain("; Path=/teams/a;");
  expect(headers.get("location")).toBe("http://localhost:8080/teams/a");
  expect(await local.client("http://localhost:8080/teams/a").me()).toMatchObject({ user: "mia" });
});

test("behind a proxy that strips a prefix, publicUrl decides the cookie and the addresses", async () => {
  const { engine, link } = await withLink();
  const { send } = mount(engine, "/");
  const browser = openBrowser((url, init) => send(url.replace(SITE, "http://backend.test"), init));
  const { headers } = await browser.followLink(link.url);
  expect(headers.get("set-cookie")).toMatch(/^__Secure-.*; Path=\/app; HttpOnly; Secure; SameSite=Lax$/);
  expect(headers.get("location")).toBe(`${SITE}/`);
  expect(await browser.client(SITE).sessions.signOut()).toEqual({ ended: 1 });
});

test("at the root of an https site, no other subdomain can set the cookie", async () => {
  const { engine, link } = await withLink({}, { publicUrl: "https://Approvals.test:443/" });
  expect(link.url).toBe(`https://approvals.test${link.path}`);
  const { headers } = await mount(engine, "/").browser().followLink(link.url);
  expect(headers.get("set-cookie")).toMatch(/^__Host-.*; Path=\/; HttpOnly; Secure;/);
});
