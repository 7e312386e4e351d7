import { hash } from "node:crypto";
import { OAuth2Issuer } from "oauth2-mock-server";
import { expect, test } from "vitest";
import { HOUR } from "../support/clock.ts";
import { deferred, refusal } from "../support/engine.ts";
import { refundGraph } from "../support/graphs.ts";
import { sendJson, startPeer } from "../support/http-peer.ts";
import { problemOf } from "../support/server.ts";
import { MIA, mount, rows, SITE, startWithProvider } from "./support.ts";

test("a person signs in at the provider, returns to their page, and their decision says how", async () => {
  const { signIn, run, pending } = await startWithProvider();
  const { response, api } = await signIn(MIA, `?returnTo=${encodeURIComponent("/inbox?id=7#top")}`);
  expect([response.status, response.headers.get("location")]).toEqual([303, `${SITE}/inbox?id=7#top`]);
  expect(await api.me()).toEqual({ user: "mia@example.com", tenant: "default", roles: ["manager"] });

  const [request] = await pending(await run(refundGraph(), { orderId: "A1", amount: 250 }));
  const { decisions } = await api.approvals.decide(request.id, { decision: "approve" });
  expect(decisions[0].credential).toMatch(/^session:oidc:ses_/);
});

test("the flow uses PKCE, a state and a nonce, and stores nothing until it ends", async () => {
  const site = await startWithProvider();
  const browser = site.browser();
  const { headers } = await browser.request(`${SITE}/auth/sign-in`);
  expect(headers.get("set-cookie")).toMatch(/; Max-Age=600; Path=\/app; HttpOnly; Secure; SameSite=Lax$/);
  const asked = Object.fromEntries(new URL(headers.get("location")).searchParams);
  expect(asked).toEqual({
    client_id: "console",
    response_type: "code",
    redirect_uri: `${SITE}/auth/callback`,
    scope: "openid email profile",
    state: expect.any(String),
    nonce: expect.any(String),
    code_challenge: expect.any(String),
    code_challenge_method: "S256",
  });
  expect(rows(site, "select id from items union all select body from history")).toEqual([]);

  const exchanged = deferred();
  site.provider.service.once("beforeResponse", (_response, request) => exchanged.resolve(request.body));
  await site.comeBack(browser, (await browser.request(headers.get("location"))).headers.get("location"), MIA);
  const { code_verifier, redirect_uri } = await exchanged.promise;
  expect([hash("sha256", code_verifier, "base64url"), redirect_uri]).toEqual([
    asked.code_challenge,
    asked.redirect_uri,
  ]);
  expect(headers.get("location")).not.toContain(code_verifier);
});

test.each([
  [{}, { authorization: `Basic ${btoa("console:s3cret")}`, secret: undefined }],
  [{ clientAuth: "client_secret_post" }, { authorization: undefined, secret: "s3cret" }],
])("the client authenticates as %j says", async (oidc, expected) => {
  const { provider, signIn } = await startWithProvider(oidc);
  const seen = [];
  provider.service.once("beforeResponse", (_response, { headers, body }) =>
    seen.push({ authorization: headers.authorization, secret: body.client_secret }),
  );
  expect((await signIn(MIA)).response.status).toBe(303);
  expect(seen).toEqual([expected]);
});

test("the provider's answer works once, in time, and only in the browser that asked", async () => {
  const { browser, authorize, comeBack, clock } = await startWithProvider();
  const [own, other] = [browser(), browser()];
  const [answer, late] = [await authorize(own), await authorize(own)];
  const othersAnswer = new URL(await authorize(other));
  const notStarted = /^401 unauthenticated: This sign-in was not started/;

  expect(await problemOf(comeBack(browser(), answer, MIA))).toMatch(notStarted);
  expect(await problemOf(comeBack(other, answer, MIA))).toMatch(notStarted);
  expect(await problemOf(comeBack(own, answer.replace(/state=\d/, "state=9"), MIA))).toMatch(notStarted);
  expect(await problemOf(comeBack(own, answer.replace(/&state=.*/, ""), MIA))).toMatch(notStarted);
  othersAnswer.searchParams.set("state", new URL(answer).searchParams.get("state"));
  expect(await problemOf(comeBack(own, othersAnswer.href, MIA))).toMatch(/^401 .*answered invalid_request/);
  expect(await problemOf(comeBack(own, `${answer}&iss=https://other.test`, MIA))).toMatch(/^401 /);

  expect((await comeBack(own, answer, MIA)).status).toBe(303);
  expect(await problemOf(comeBack(own, answer, MIA))).toMatch(/^401 /);
  clock.advance(HOUR / 6);
  expect(await problemOf(comeBack(own, late, MIA))).toMatch(notStarted);
});

test("another process can finish a sign-in", async () => {
  const site = await startWithProvider();
  const [first, second] = [site.browser(), mount((await site.open()).engine).browser()];
  const answer = await site.authorize(first);
  for (const [name, cookie] of first.cookies) second.cookies.set(name, cookie);
  expect((await site.comeBack(second, answer, MIA)).status).toBe(303);
});

test("an ID token that is not for this sign-in is refused", async () => {
  const { signIn, clock, admin, provider, token } = await startWithProvider();
  for (const fault of [
    { nonce: "another" },
    { nonce: undefined },
    { aud: "another" },
    { aud: ["console", "another"], azp: "another" },
    { iss: "https://other.test" },
    { exp: clock.now() / 1000 - 60 },
  ]) {
    expect(await problemOf((await signIn({ ...MIA, ...fault })).response), JSON.stringify(fault)).toMatch(/^401 /);
  }

  const stranger = new OAuth2Issuer();
  stranger.url = provider.issuer.url;
  await stranger.keys.generate("RS256", { kid: "first" });
  const signature = (await token({}, { issuer: stranger })).split(".")[2];
  provider.service.once("beforeResponse", ({ body }) => {
    body.id_token = body.id_token.replace(/[^.]+$/, signature);
  });
  expect(await problemOf((await signIn(MIA)).response)).toMatch(/^401 .*signature/);
  expect((await admin.users.list()).items).toEqual([]);
});

test("a sign-in takes a new signing key at once", async () => {
  const { signIn, provider } = await startWithProvider();
  await signIn(MIA);
  // The provider takes its keys in turn, and signs the ID token second.
  await provider.issuer.keys.generate("RS256", { kid: "second" });
  expect((await signIn(MIA)).response.status).toBe(303);
});

test("the provider's refusal is shown by its code alone, with a way to try again", async () => {
  const { browser, authorize } = await startWithProvider();
  const own = browser();
  const answer = (await authorize(own)).replace(/code=[^&]*/, "error=access_denied&error_description=Call+555");
  const page = await (await own.request(answer, { headers: { accept: "text/html" } })).text();
  expect(page).toContain("it answered access_denied");
  expect(page).toContain(`href="${SITE}/auth/sign-in"`);
  expect(page).not.toContain("555");
});

test("no return address leaves the site", async () => {
  const { send, admin, signIn } = await startWithProvider();
  await admin.users.create({ id: "ann", roles: [] });
  const outside = ["https://other.test/", "//other.test", "/\\other.test", "/\t/other.test", "javascript:alert(1)"];
  const above = ["/../admin", "/a/%2E%2e/.%2e", "/..?x", "@other.test", ".other.test", "", "/a\r\nSet-Cookie: x=1"];
  for (const returnTo of [...outside, ...above, "/".padEnd(1001, "a")]) {
    expect(await problemOf(send(`${SITE}/auth/sign-in?${new URLSearchParams({ returnTo })}`))).toMatch(/^422 /);
    expect((await refusal(admin.sessions.createLink({ user: "ann", returnTo }))).code).toBe("invalid_request");
  }
  const longest = "/?next=/../".padEnd(1000, "a");
  const { response } = await signIn(MIA, `?returnTo=${encodeURIComponent(longest)}`);
  expect(response.headers.get("location")).toBe(SITE + longest.slice(1));
});

test("a wrong client secret and an outage are the server's faults, and the log has the cause", async () => {
  const { provider, signIn, warnings, browser, authorize } = await startWithProvider();
  provider.service.once("beforeResponse", (response) =>
    Object.assign(response, { statusCode: 401, body: { error: "invalid_client" } }),
  );
  expect(await problemOf((await signIn(MIA)).response)).toMatch(/^503 unavailable/);

  const own = browser();
  const answer = await authorize(own);
  await provider.stop();
  expect(await problemOf(own.request(answer))).toMatch(/^503 unavailable/);
  expect(warnings).toEqual([expect.stringContaining("clientSecret"), expect.stringContaining("/token: ")]);
});

const metadataOf = (url) => ({
  issuer: url,
  authorization_endpoint: `${url}/authorize`,
  token_endpoint: `${url}/token`,
  jwks_uri: `${url}/jwks`,
});

test.each([
  ["another issuer", (url) => [{ ...metadataOf(url), issuer: `${url}/` }], /must be exactly/],
  ["an endpoint that is not https", (url) => [{ ...metadataOf(url), authorization_endpoint: "data:," }], /https/],
  ["a redirect", (url) => [{}, 302, { location: `${url}/elsewhere` }], /redirect/],
  ["no end", () => [" ".repeat(2 ** 21)], /larger than/],
  ["no JSON", () => ["<html>"], /expected object/],
])("discovery that gives %s is refused, and is not asked again at once", async (_name, answer, cause) => {
  const peer = await startPeer((_request, response) => sendJson(response, ...answer(peer.url)));
  const { send, warnings } = await startWithProvider({ issuer: peer.url });
  for (let count = 0; count < 3; count++) expect(await problemOf(send(`${SITE}/auth/sign-in`))).toMatch(/^503 /);
  expect([peer.requests.length, warnings]).toEqual([1, [expect.stringMatching(cause)]]);
});

test("only so many sign-ins wait for a slow provider", async () => {
  const [waiting, full] = [[], deferred()];
  const peer = await startPeer(({ url }, response) => {
    if (url !== "/token") sendJson(response, metadataOf(peer.url));
    else if (waiting.push(response) === 64) full.resolve();
  });
  const { signIn } = (await startWithProvider({ issuer: peer.url })).engine;
  const { url, browserSecret } = await signIn.start({});
  const answer = new URLSearchParams({ code: "c", state: new URL(url).searchParams.get("state") });
  const finish = async () => (await refusal(signIn.finish(answer, browserSecret))).code;
  const first = Array.from({ length: 64 }, finish);
  await full.promise;
  expect(await finish()).toBe("rate_limited");
  for (const response of waiting) sendJson(response, { error: "invalid_grant" }, 400);
  expect(new Set(await Promise.all(first))).toEqual(new Set(["unauthenticated"]));
});
