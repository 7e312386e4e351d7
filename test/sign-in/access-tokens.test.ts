import { createHmac } from "node:crypto";
import { OAuth2Issuer } from "oauth2-mock-server";
import { expect, test, vi } from "vitest";
import { HOUR, SECOND } from "../support/clock.ts";
import { deferred, refusal } from "../support/engine.ts";
import { refundGraph } from "../support/graphs.ts";
import { adminEvents, MIA, startWithProvider } from "./support.ts";

const MINUTE = 60 * SECOND;
const whyNot = async (api) => {
  const { code, message } = await refusal(api.me());
  return `${code}: ${message}`;
};

test("an access token acts as its user, who is written once, and its decision says how", async () => {
  const site = await startWithProvider();
  const api = site.bearer(await site.token(MIA));
  const [request] = await site.pending(await site.run(refundGraph(), { orderId: "A1", amount: 250 }));
  expect(await api.me()).toEqual({ user: MIA.email, tenant: "default", roles: ["manager"] });
  const { decisions } = await api.approvals.decide(request.id, { decision: "approve" });
  expect(decisions[0].credential).toMatch(/^token:[0-9a-f]{16}$/);

  site.clock.advance(MINUTE);
  await site.bearer(await site.token(MIA)).me();
  expect(adminEvents(site).filter(({ subject }) => subject === MIA.email)).toHaveLength(1);
});

test("a token expires by the engine's clock", async () => {
  const { bearer, token, clock } = await startWithProvider();
  const api = bearer(await token(MIA));
  clock.advance(HOUR);
  await api.me();
  clock.advance(MINUTE);
  expect(await whyNot(api)).toMatch(/^unauthenticated: .*expired/);
});

test("a token for another audience, issuer, time or purpose is refused", async () => {
  const { bearer, token, clock, admin } = await startWithProvider();
  const later = clock.now() / 1000 + 600;
  for (const [claims, header] of [
    [{ aud: "another" }],
    [{ aud: undefined }],
    [{ iss: "https://other.test" }],
    [{ exp: undefined }],
    [{ iat: undefined }],
    [{ iat: later }],
    [{ nbf: later }],
    [{ aud: ["api", "console"] }],
    [{ nonce: "n" }],
    [{ token_use: "id" }],
    [{ typ: "ID" }],
    [{ cnf: { jkt: "k" } }],
    [{}, { typ: "logout+jwt" }],
    [{ padding: "x".repeat(20_000) }],
  ]) {
    const api = bearer(await token({ ...MIA, ...claims }, header));
    expect(await whyNot(api), Object.keys(claims).join()).toMatch(/^unauthenticated: The access token is refused/);
  }
  expect((await admin.users.list()).items).toEqual([]);
  await bearer(await token({ ...MIA, aud: ["api", "console"] }, { typ: "at+jwt" })).me();
  await bearer(await token({ ...MIA, aud: ["api", "account"], typ: "Bearer" })).me();
});

test("the ID token of a real sign-in is no access token", async () => {
  const { provider, signIn, bearer } = await startWithProvider();
  const issued = deferred();
  provider.service.once("beforeResponse", ({ body }) => issued.resolve(body.id_token));
  await signIn(MIA);
  expect(await whyNot(bearer(await issued.promise))).toMatch(/^unauthenticated: .*"aud"/);
});

test("a token that the provider has not signed is refused", async () => {
  const { bearer, token, provider } = await startWithProvider();
  const stranger = new OAuth2Issuer();
  stranger.url = provider.issuer.url;
  await stranger.keys.generate("RS256", { kid: "first" });
  const [, payload] = (await token(MIA)).split(".");
  const unsigned = (alg) => `${Buffer.from(JSON.stringify({ alg, kid: "first" })).toString("base64url")}.${payload}`;
  const bySecret = createHmac("sha256", "s3cret").update(unsigned("HS256")).digest("base64url");
  for (const bad of [
    await token(MIA, { issuer: stranger }),
    `${unsigned("none")}.`,
    `${unsigned("HS256")}.${bySecret}`,
    "a.b.c",
  ]) {
    expect(await whyNot(bearer(bad))).toMatch(/^unauthenticated: The access token is refused/);
  }
});

test("without an audience in the config, no token is taken", async () => {
  const { bearer, token } = await startWithProvider({ audience: undefined });
  expect(await whyNot(bearer(await token(MIA)))).toMatch(/^unauthenticated: .*oidc\.audience/);
});

test("new keys are learnt and withdrawn ones forgotten, without a fetch for every unknown key", async () => {
  const { bearer, token, provider, clock } = await startWithProvider();
  const { keys } = provider.issuer;
  const published = vi.spyOn(keys, "toJSON");
  const old = bearer(await token(MIA));
  await Promise.all([old.me(), old.me(), old.me()]);

  await keys.generate("ES256", { kid: "second" });
  const current = bearer(await token(MIA, { kid: "second" }));
  for (let count = 0; count < 5; count++) expect(await whyNot(current)).toMatch(/^unauthenticated/);
  expect(published).toHaveBeenCalledTimes(1);
  clock.advance(10 * SECOND);
  await current.me();

  published.mockReturnValue(keys.toJSON().filter(({ kid }) => kid === "second"));
  clock.advance(10 * MINUTE);
  expect(await whyNot(old)).toMatch(/^unauthenticated/);
  await current.me();
});

test("known keys carry the API through an hour's outage of the provider, and no longer", async () => {
  const { bearer, token, provider, clock } = await startWithProvider();
  const api = bearer(await token({ ...MIA, exp: (clock.now() + 5 * HOUR) / 1000 }));
  await api.me();
  await provider.stop();
  clock.advance(HOUR - MINUTE);
  await api.me();
  clock.advance(MINUTE);
  expect(await whyNot(api)).toMatch(/^unavailable/);
});

test("an older token does not bring back a role that a newer one has lost", async () => {
  const { bearer, token, clock, admin } = await startWithProvider();
  const older = bearer(await token({ ...MIA, groups: ["Managers", "Staff"] }));
  await older.me();
  clock.advance(MINUTE);
  await bearer(await token({ ...MIA, groups: ["Staff"] })).me();
  expect(await older.me()).toMatchObject({ roles: ["requester", "auditor"] });
  expect(await admin.users.get(MIA.email)).toMatchObject({ roles: ["requester", "auditor"] });
});

test("a token with few claims is known by its subject, gives no mapped role, and erases nothing", async () => {
  const { bearer, token, signIn, clock, admin } = await startWithProvider({
    claims: { subject: "oid", roles: "groups", manager: "reports_to" },
  });
  const bare = async () => bearer(await token({ sub: "differs by client", oid: "o1" }));
  expect(await whyNot(await bare())).toMatch(/^forbidden: The provider gave no claim "email"/);
  await signIn({ ...MIA, oid: "o1", reports_to: "ann" });
  const before = await admin.users.get(MIA.email);
  clock.advance(MINUTE);
  expect(await (await bare()).me()).toMatchObject({ user: MIA.email, roles: [] });
  expect(await admin.users.get(MIA.email)).toEqual(before);
});

test("a new token brings no new allowance", async () => {
  const { bearer, token } = await startWithProvider({}, { limits: { requestBurst: 1, requestsPerSecond: 1 } });
  await bearer(await token({ ...MIA, jti: "1" })).me();
  expect(await whyNot(bearer(await token({ ...MIA, jti: "2" })))).toMatch(/^rate_limited/);
  await bearer(await token({ ...MIA, sub: "00u2", email: "ann@example.com" })).me();
});
