import { Hono } from "hono";
import Database from "libsql";
import { OAuth2Server } from "oauth2-mock-server";
import { onTestFinished } from "vitest";
import { createApp, createClient } from "../../src/index.ts";
import { openBrowser } from "../support/browser.ts";
import { startEngine } from "../support/engine.ts";
import { refundTool } from "../support/graphs.ts";

export const SITE = "https://approvals.test/app";
export const MIA = { sub: "00u1", email: "mia@example.com", email_verified: true, groups: ["Managers"] };

/** An engine mounted at `/app`. Browsers reach it in this process, and anything else only on 127.0.0.1. */
export async function startSite(config = {}) {
  const app = await startEngine({ publicUrl: SITE, tools: { refund: refundTool().tool }, ...config });
  return { ...app, ...mount(app.engine) };
}

export function mount(engine, prefix = "/app") {
  const host = new Hono().route(prefix, createApp(engine));
  const send = async (url, init) => (new URL(url).hostname === "127.0.0.1" ? fetch : host.request)(url, init);
  return { send, browser: () => openBrowser(send) };
}

/** Making an RSA key is slow. */
let firstKey: unknown;

/** A site, and a real provider on loopback that tells the time by the site's clock. */
export async function startWithProvider(oidc = {}, config = {}) {
  const provider = new OAuth2Server();
  firstKey ??= await provider.issuer.keys.generate("RS256", { kid: "first" });
  await provider.issuer.keys.add(firstKey);
  await provider.start(0, "127.0.0.1");
  onTestFinished(() => (provider.listening ? provider.stop() : undefined));
  provider.issuer.url = `http://127.0.0.1:${provider.address().port}`;

  const warnings = [];
  const site = await startSite({
    logger: { info() {}, warn: (fields) => warnings.push(fields.cause), error: (fields) => site.errors.push(fields) },
    oidc: {
      issuer: provider.issuer.url,
      clientId: "console",
      clientSecret: "s3cret",
      audience: "api",
      claims: { roles: "groups" },
      roles: { Managers: "manager", Staff: ["Requester", "auditor"] },
      ...oidc,
    },
    ...config,
  });
  const times = () => {
    const iat = Math.floor(site.clock.now() / 1000);
    return { iat, nbf: iat, exp: iat + 3600 };
  };

  /** Starts a sign-in, and gives the address to which the provider sends the browser back. */
  const authorize = async (browser, query = "") => {
    const started = await browser.request(`${SITE}/auth/sign-in${query}`);
    return (await browser.request(started.headers.get("location"))).headers.get("location");
  };
  /** Follows that address, with the provider vouching for these claims. */
  const comeBack = async (browser, address, claims) => {
    const sign = ({ payload }) => Object.assign(payload, times(), claims);
    provider.service.on("beforeTokenSigning", sign);
    return browser.request(address).finally(() => provider.service.off("beforeTokenSigning", sign));
  };
  const signIn = async (claims, query = "") => {
    const browser = site.browser();
    const response = await comeBack(browser, await authorize(browser, query), claims);
    return { browser, response, api: browser.client(SITE) };
  };
  const token = (claims, { kid = "first", issuer = provider.issuer, ...header } = {}) =>
    issuer.buildToken({
      kid,
      scopesOrTransform(headerSoFar, payload) {
        Object.assign(headerSoFar, header);
        Object.assign(payload, times(), { aud: "api" }, claims);
      },
    });
  const bearer = (key) => createClient({ url: SITE, key, fetch: site.send });
  return { ...site, provider, warnings, authorize, comeBack, signIn, token, bearer };
}

export function rows({ file }, query) {
  const database = new Database(file);
  try {
    return database.prepare(query).raw().all().flat();
  } finally {
    database.close();
  }
}

/** The audited events that belong to no run. */
export function adminEvents(site) {
  return rows(site, "select body from history where step = 0 order by position").flatMap(
    (body) => JSON.parse(body).trace,
  );
}
