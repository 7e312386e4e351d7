import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { serve } from "@hono/node-server";
import axe from "axe-core";
import { Hono } from "hono";
import { afterAll, expect, onTestFinished } from "vitest";
import { createApp, createEngine } from "../../src/index.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";
import { scratchFolder } from "../support/process.ts";
import { launchChromium } from "./chromium.ts";

export const DESKTOP = { width: 1360, height: 860 };
export const PHONE = { width: 375, height: 740 };

const browser = await launchChromium();
afterAll(() => browser.close());

/** A page of a new browser profile. Its test fails on a script error, a breach of the content security policy, or a request to another origin. */
export async function openPage(url, { alsoVisits = url, ...options } = {}) {
  const context = await browser.newContext({ viewport: DESKTOP, locale: "en-US", timezoneId: "UTC", ...options });
  const faults = [];
  const origins = [url, alsoVisits].map((each) => new URL(each).origin);
  await context.exposeFunction("reportViolation", (text) => faults.push(text));
  await context.addInitScript(() =>
    addEventListener("securitypolicyviolation", (event) =>
      reportViolation(`CSP: ${event.violatedDirective} ${event.blockedURI} ${event.sample}`),
    ),
  );
  context.on("weberror", (error) => faults.push(error.error().stack));
  context.on(
    "request",
    (request) => origins.includes(new URL(request.url()).origin) || faults.push(`Fetched ${request.url()}`),
  );
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  const page = await context.newPage();
  await page.goto(url);
  return page;
}

/** Follows a sign-in link as a person would. */
export async function followLink(url, options = {}) {
  const page = await openPage(url, options);
  await button(page, "Sign in").click();
  await page.getByRole("navigation", { name: "Sections" }).waitFor();
  return page;
}

/** An engine with the refund graph and tool, and its console on a free loopback port. */
export async function startConsole({ prefix = "", tools = {}, ...config } = {}) {
  const refund = refundTool();
  const db = join(scratchFolder(), "test.db");
  const app = { refunds: refund.calls, port: 0, as: (user, ...roles) => app.engine.as({ user, roles }) };
  app.start = async () => {
    const logger = { info() {}, warn() {}, error: (fields, message) => console.error(message, fields) };
    const engine = await createEngine({
      db,
      logger,
      drainTimeout: "0ms",
      tools: { refund: refund.tool, ...tools },
      ...config,
    });
    const { fetch } = new Hono().route(prefix || "/", createApp(engine));
    const server = serve({ fetch, hostname: "127.0.0.1", port: app.port });
    await once(server, "listening");
    Object.assign(app, { engine, port: server.address().port, admin: engine.as({ user: "root", roles: ["admin"] }) });
    app.url = `http://127.0.0.1:${app.port}${prefix}`;
    app.stop = async () => {
      server.close();
      server.closeAllConnections();
      await engine.close();
    };
  };
  await app.start();
  onTestFinished(() => app.stop());
  await app.admin.graphs.publish(refundGraph());

  /** A browser that is signed in as a new user, at one of the console's addresses. */
  app.signIn = async (user, roles, at = "inbox", options = {}) => {
    await app.admin.users.create({ id: user, roles });
    const { path } = await app.admin.sessions.createLink({ user, returnTo: `/#/${at}` });
    return followLink(app.url + path, options);
  };
  /** Asks for a refund, and gives its request. */
  app.ask = async (orderId, amount = 250, by = "ray") => {
    const run = await app.as(by, "requester").runs.start({ graph: "refund", input: { orderId, amount } });
    return (await app.admin.approvals.list({ runId: run.id })).items[0];
  };
  return app;
}

export const button = (scope, name) => scope.getByRole("button", { name, exact: true });
export const link = (scope, name) => scope.getByRole("link", { name, exact: true });
export const heading = (scope, name) => scope.getByRole("heading", { name, exact: true });
export const region = (scope, name) => scope.getByRole("region", { name, exact: true });

/** Waits until something shows this text. */
export const shows = (scope, text) => scope.getByText(text).filter({ visible: true }).first().waitFor();

/**
 * Checks the page as it stands in both themes, on a desktop and on a phone: axe finds nothing serious, and nothing
 * sticks out sideways. With SCREENSHOTS set to a folder, it also saves a picture of each.
 */
export async function expectSound(page, name) {
  const size = page.viewportSize();
  await expect.poll(() => page.getByRole("status", { name: "Loading" }).count()).toBe(0);
  await page.evaluate(axe.source);
  for (const [device, viewport] of Object.entries({ desktop: DESKTOP, phone: PHONE })) {
    await page.setViewportSize(viewport);
    for (const colorScheme of ["light", "dark"]) {
      await page.emulateMedia({ colorScheme });
      if (process.env.SCREENSHOTS) {
        mkdirSync(process.env.SCREENSHOTS, { recursive: true });
        await page.screenshot({
          path: join(process.env.SCREENSHOTS, `${name}-${device}-${colorScheme}.png`),
          caret: "initial",
        });
      }
      const { violations } = await page.evaluate(() => window.axe.run({ preload: false, resultTypes: ["violations"] }));
      const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
      const found = serious.flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
      );
      expect.soft(found, `${name}, ${device}, ${colorScheme}`).toEqual([]);
    }
    const tooWide = await page.evaluate(() =>
      [...document.querySelectorAll("html, main, .inbox-request, .queue-list, .replay-panel, dialog")]
        .filter((element) => element.scrollWidth > element.clientWidth + 1)
        .map((element) => element.className || element.tagName),
    );
    expect.soft(tooWide, `${name}, ${device}`).toEqual([]);
  }
  await page.emulateMedia({ colorScheme: "light" });
  await page.setViewportSize(size);
}
