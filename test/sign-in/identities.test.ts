import { expect, test } from "vitest";
import { createEngine } from "../../src/index.ts";
import { SECOND } from "../support/clock.ts";
import { refusal } from "../support/engine.ts";
import { refundGraph } from "../support/graphs.ts";
import { problemOf } from "../support/server.ts";
import { adminEvents, MIA, SITE, startWithProvider } from "./support.ts";

const BY_NAME = { claims: { user: "preferred_username", roles: "groups" } };
const refused = async (signingIn) => problemOf((await signingIn).response);

test("the record is made from the claims, and is written again only when they change", async () => {
  const site = await startWithProvider({ claims: { roles: "groups", manager: "reports_to" } });
  const changes = () => adminEvents(site).filter(({ event }) => event.startsWith("user_"));
  const claims = { ...MIA, groups: ["Managers", "Staff"], reports_to: "Ann@example.com" };
  await site.signIn(claims);
  site.clock.advance(SECOND);
  await site.signIn({ ...claims, groups: ["Staff", "Managers", "Choir"] });
  expect(await site.admin.users.get(MIA.email)).toMatchObject({
    roles: ["manager", "requester", "auditor"],
    email: MIA.email,
    manager: "ann@example.com",
    identity: { issuer: site.provider.issuer.url, subject: MIA.sub },
  });
  expect(changes()).toMatchObject([{ event: "user_created", subject: MIA.email, credential: "oidc" }]);

  await site.signIn({ ...MIA, groups: undefined });
  expect(changes().slice(1)).toMatchObject([{ event: "user_updated", roles: [], manager: null }]);
  await site.signIn({ ...MIA, reports_to: MIA.email });
  expect(await site.admin.users.get(MIA.email)).toMatchObject({ manager: null });
  expect(await site.engine.verifyAudit()).toMatchObject({ ok: true });
});

test("a role that the config does not map is never granted, and a stranger with none gets no record", async () => {
  const { signIn, admin } = await startWithProvider();
  const groups = ["admin", "manager", "managers", "constructor", "__proto__", ["Staff"], { Staff: true }, null];
  expect(await refused(signIn({ ...MIA, groups, roles: ["admin"] }))).toMatch(/^403 forbidden: .*no role here/);
  expect((await admin.users.list()).items).toEqual([]);
  const { api } = await signIn({ ...MIA, groups: [...groups, "Managers"], tenant: "south" });
  expect(await api.me()).toMatchObject({ roles: ["manager"], tenant: "default" });
});

test("claims may be nested, may have dots in their names, and may be one value", async () => {
  const { signIn } = await startWithProvider({
    claims: { roles: ["realm_access", "roles"], tenant: "https://example.com/org" },
    tenants: { 42: "North" },
    defaultRoles: ["employee"],
  });
  const { api } = await signIn({ ...MIA, realm_access: { roles: "Managers" }, "https://example.com/org": 42 });
  expect(await api.me()).toMatchObject({ tenant: "north", roles: ["employee", "manager"] });
});

test("a tenant that the config does not map is never entered", async () => {
  const { signIn } = await startWithProvider({ claims: { roles: "groups", tenant: "org" }, tenants: { o1: "north" } });
  for (const org of [undefined, "north", "default", "constructor", "", ["o1"]]) {
    expect(await refused(signIn({ ...MIA, org }))).toMatch(/^403 forbidden: The claim "org" names no organisation/);
  }
});

test("an address that is not verified is never an identity, and is not recorded", async () => {
  const byEmail = await startWithProvider();
  for (const email_verified of [false, "false", undefined, 1]) {
    expect(await refused(byEmail.signIn({ ...MIA, email_verified }))).toMatch(/^403 .*has not verified/);
  }
  expect((await byEmail.signIn({ ...MIA, email_verified: "true" })).response.status).toBe(303);

  const { signIn, admin } = await startWithProvider(BY_NAME);
  expect(await refused(signIn({ ...MIA, preferred_username: "ceo@example.com" }))).toMatch(/has not verified/);
  const unverified = { ...MIA, email_verified: false, preferred_username: "mia" };
  expect(await refused(signIn({ ...unverified, sub: MIA.email }))).toMatch(/has not verified/);
  await signIn(unverified);
  expect((await admin.users.list()).items).toMatchObject([{ id: "mia", email: null }]);
});

test("UserInfo adds claims, but only about the same subject and the same address", async () => {
  const { signIn, provider } = await startWithProvider({ userInfo: true });
  const withInfo = (body, claims) => {
    provider.service.once("beforeUserinfo", (response) => Object.assign(response, { body }));
    return signIn(claims);
  };
  expect(await refused(withInfo({ ...MIA, sub: "other" }, { sub: MIA.sub }))).toMatch(/^401 /);
  expect(await refused(withInfo(MIA, { sub: MIA.sub, email: "ceo@example.com" }))).toMatch(/has not verified/);
  expect(await (await withInfo(MIA, { sub: MIA.sub })).api.me()).toMatchObject({ user: MIA.email, roles: ["manager"] });
});

test("nobody signs in as the config, a webhook or the command line", async () => {
  const { signIn, admin } = await startWithProvider(BY_NAME);
  for (const name of [
    "config",
    "Config",
    "webhook:shop",
    "run:1",
    "local-admin",
    " mia",
    "a\nb",
    "x".repeat(201),
    {},
  ]) {
    expect(await refused(signIn({ ...MIA, preferred_username: name }))).toMatch(/^403 forbidden/);
  }
  expect((await admin.users.list()).items).toEqual([]);
});

test("an identity gets a local user only if an admin gave that user its verified address", async () => {
  const { signIn, admin } = await startWithProvider(BY_NAME);
  const claims = { ...MIA, preferred_username: "Boss" };
  const notYou = /^403 forbidden: There already is a user "boss"/;
  await admin.users.create({ id: "boss", roles: ["admin"] });
  expect(await refused(signIn(claims))).toMatch(notYou);
  const before = await admin.users.update("boss", { email: "Boss@example.com" });
  expect(await refused(signIn(claims))).toMatch(notYou);
  expect(await refused(signIn({ ...claims, email: "boss@example.com", email_verified: false }))).toMatch(notYou);
  expect(await admin.users.get("boss")).toEqual(before);

  const { api } = await signIn({ ...claims, email: "boss@example.com" });
  expect(await api.me()).toMatchObject({ user: "boss", roles: ["manager"] });
});

test("whoever is given a leaver's address does not get their user, until an admin unlinks it", async () => {
  const { signIn, admin, engine } = await startWithProvider();
  await signIn(MIA);
  for (const sub of ["00u2", "00U1"]) expect(await refused(signIn({ ...MIA, sub }))).toMatch(/^403 .*unlink/);
  expect(await admin.users.update(MIA.email, { identity: null })).not.toHaveProperty("identity");
  expect((await signIn({ ...MIA, sub: "00u2" })).response.status).toBe(303);
  expect(await refused(signIn(MIA))).toMatch(/^403 .*unlink/);
  expect(await engine.verifyAudit()).toMatchObject({ ok: true });
});

test("a new address makes no second person, who could approve the first one's run", async () => {
  const { signIn, admin, pending } = await startWithProvider();
  await admin.graphs.publish(refundGraph());
  const both = { ...MIA, groups: ["Staff", "Managers"] };
  const run = await (await signIn(both)).api.runs.start({ graph: "refund", input: { orderId: "A1", amount: 250 } });

  const { api } = await signIn({ ...both, email: "mia.new@example.com" });
  const [{ id }] = await pending(run);
  expect((await refusal(api.approvals.decide(id, { decision: "approve" }))).code).toBe("self_approval");
  expect((await admin.users.list()).items).toMatchObject([{ id: MIA.email, email: "mia.new@example.com" }]);
});

test("first visits that race, in two processes and under two addresses, make one user", async () => {
  const site = await startWithProvider();
  const engines = [site.engine, (await site.open()).engine];
  const tokens = await Promise.all([MIA, { ...MIA, email: "m@example.com" }].map((claims) => site.token(claims)));
  const principals = await Promise.all(engines.flatMap((engine) => tokens.map((token) => engine.authenticate(token))));
  expect(new Set(principals.map(({ user }) => user)).size).toBe(1);
  expect((await site.admin.users.list()).items).toHaveLength(1);
});

test("a disabled user stays out, under any address, and their record stays as it is", async () => {
  const { signIn, admin, bearer, token } = await startWithProvider();
  await signIn(MIA);
  const disabled = await admin.users.update(MIA.email, { disabled: true });
  const claims = { ...MIA, email: "other@example.com", groups: ["Staff"] };
  expect(await refused(signIn(claims))).toMatch(/^401 .*is disabled/);
  expect((await refusal(bearer(await token(claims)).me())).code).toBe("unauthenticated");
  expect((await admin.users.list()).items).toEqual([disabled]);
});

test("a role lost at the provider is lost to earlier sessions, and its pending vote lapses", async () => {
  const { signIn, run, pending } = await startWithProvider();
  const graph = refundGraph();
  graph.nodes.find(({ type }) => type === "approval").config.quorum = 2;
  const paused = await run(graph, { orderId: "A1", amount: 250 });
  const { api } = await signIn(MIA);
  await api.approvals.decide((await pending(paused))[0].id, { decision: "approve" });

  await signIn({ ...MIA, groups: [] });
  expect(await api.me()).toMatchObject({ roles: [] });
  expect((await pending(paused))[0].decisions).toMatchObject([{ voided: true }]);
});

test("without a roles claim, roles are the admins' to give", async () => {
  const { signIn, admin, bearer, token } = await startWithProvider({
    claims: {},
    roles: undefined,
    defaultRoles: ["requester"],
    tenant: "default",
  });
  expect(await (await signIn(MIA)).api.me()).toMatchObject({ roles: ["requester"] });
  await admin.users.update(MIA.email, { roles: ["finance"] });
  expect(await (await signIn(MIA)).api.me()).toMatchObject({ roles: ["finance"] });
  expect(await bearer(await token(MIA)).me()).toMatchObject({ roles: ["finance"] });
});

const OIDC = { issuer: "https://login.test", clientId: "console" };

test.each([
  [{ publicUrl: undefined }, {}, "config.publicUrl: oidc needs it"],
  [{ publicUrl: "approvals.test" }, {}, "config.publicUrl: expected an http or https URL"],
  [{ publicUrl: "https://u:p@approvals.test/?x" }, {}, "config.publicUrl: expected"],
  [{ sessionLifetime: "1000 days" }, {}, "config.sessionLifetime: expected at most 90 days"],
  [{}, { issuer: "http://login.test" }, "config.oidc.issuer: expected an https URL"],
  [{}, { clientSecret: undefined }, "config.oidc.clientSecret: this secret is not set"],
  [{}, { clientAuth: "client_secret_post" }, "config.oidc.clientAuth: needs a clientSecret"],
  [{}, { audience: "console" }, "config.oidc.audience: must differ from clientId"],
  [{}, { claims: { roles: "groups" } }, "config.oidc.roles: give both"],
  [{}, { tenants: { o1: "north" } }, "config.oidc.tenants: give both"],
  [{}, { tenant: undefined }, "config.oidc.tenant: is undefined"],
  [{}, { claims: { email: "upn" } }, "config.oidc.claims.emailVerified: name the claim"],
])("the config %j with the provider %j is refused at start", async (config, oidc, message) => {
  const error = await refusal(createEngine({ db: ":memory:", publicUrl: SITE, oidc: { ...OIDC, ...oidc }, ...config }));
  expect([error.code, error.message]).toEqual(["invalid_config", expect.stringContaining(message)]);
});
