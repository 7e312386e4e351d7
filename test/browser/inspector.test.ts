import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { build } from "vite";
import { expect, onTestFinished, test } from "vitest";
import { compileGraph } from "../../src/index.ts";
import { NESTED_GRAPH, SECRET, TICKS, tick } from "../support/long-run.ts";
import { cli, ROOT, scratchFolder, startCli } from "../support/process.ts";
import { button, expectSound, openPage, startConsole } from "./support.ts";

const OPEN = "Open in Stately Inspector";

/** A stand-in for Stately's page, which keeps what the package's own receiver hands it. */
async function serveReceiver() {
  const lib = { entry: join(ROOT, "test/browser/inspector-receiver.mjs"), formats: ["es"] };
  const define = { "process.env.NODE_ENV": '"production"' };
  const [{ output }] = await build({ configFile: false, logLevel: "error", define, build: { lib, write: false } });
  const server = createServer((request, response) => {
    visits.push(request.url);
    const isScript = request.url === "/receiver.js";
    response.setHeader("content-type", isScript ? "text/javascript" : "text/html");
    response.end(isScript ? output[0].code : '<script type="module" src="/receiver.js"></script>');
  });
  const visits = [];
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}/`, visits };
}

async function openedBy(page, click) {
  const [popup] = await Promise.all([page.waitForEvent("popup"), click()]);
  const received = async (type = "") =>
    (await popup.evaluate(() => window.received ?? [])).filter((event) => event.type.endsWith(type));
  return { popup, received };
}

test("the inspector gets the machine and every snapshot of a nested, parallel run in order, stored and then live", async () => {
  const { url, visits } = await serveReceiver();
  const app = await startConsole({ tools: { tick }, inspect: { url } });
  await app.admin.graphs.publish(NESTED_GRAPH);
  const run = await app.admin.runs.start({ graph: "nested", input: { orderId: SECRET } }, { wait: 120 });
  expect([run.status, run.step > TICKS]).toEqual(["paused", true]);
  const page = await app.signIn("olga", ["operator"], `runs/${run.id}`, { alsoVisits: url });
  await button(page, OPEN).click();
  await expectSound(page, "inspector");
  expect(visits).toEqual([]);

  const { popup, received } = await openedBy(page, () => button(page, "Open").click());
  const snapshots = async () => (await received(".snapshot")).filter(({ sessionId }) => sessionId === run.id);
  await expect.poll(async () => (await snapshots()).length).toBe(run.step);
  const [request] = (await app.admin.approvals.list({ runId: run.id })).items;
  await app.as("mia", "manager").approvals.decide(request.id, { decision: "approve" });
  await expect.poll(async () => (await snapshots()).at(-1).snapshot.status).toBe("done");

  const [first] = await received();
  const { context, output, ...machine } = compileGraph(NESTED_GRAPH).config;
  expect([first.type, JSON.parse(first.definition)]).toEqual(["@xstate.actor", JSON.parse(JSON.stringify(machine))]);
  expect((await received(".actor"))[1]).toMatchObject({ name: "refund", sessionId: request.runId, parentId: run.id });
  const stored = [];
  for (let step = 1; step <= (await app.admin.runs.get(run.id)).step; step++) {
    stored.push([step, (await app.admin.runs.snapshot(run.id, { step })).value]);
  }
  expect((await snapshots()).map(({ event, snapshot }) => [event.step, snapshot.value])).toEqual(stored);
  expect(JSON.stringify(await received())).not.toContain(SECRET);

  await popup.reload();
  await expect.poll(async () => (await snapshots()).length).toBe(stored.length);

  await button(page, OPEN).click();
  await page.getByLabel("Also send its values").check();
  const second = await openedBy(page, () => button(page, "Open").click());
  await expect
    .poll(async () => (await second.received(".snapshot")).at(-1)?.snapshot.context.state)
    .toEqual({ orderId: SECRET, count: TICKS });
});

test("the command opens the inspector through a private page, and the config can turn both off", async () => {
  const { url, visits } = await serveReceiver();
  const app = await startConsole({ inspect: false });
  const { runId } = await app.ask(SECRET);
  const page = await app.signIn("olga", ["operator"], `runs/${runId}`);
  await button(page, "Cancel run…").waitFor();
  expect(await button(page, OPEN).count()).toBe(0);

  const cwd = scratchFolder();
  const { key } = await app.admin.keys.create({ user: "olga" });
  const args = ["inspect", runId, "--url", app.url, "--key", key, "--inspector", url];
  const command = startCli(args, { cwd });
  const [bridge] = await command.printed("stdout", /^http\S+(?=\n)/);
  expect((await fetch(new URL("/events", bridge))).status).toBe(404);
  const opener = await openPage(bridge, { alsoVisits: url });
  expect(visits).toEqual([]);
  const { received } = await openedBy(opener, () => button(opener, OPEN).click());
  await expect.poll(async () => (await received(".snapshot")).at(-1)?.snapshot.value).toBe("review");
  expect(JSON.stringify(await received())).not.toContain(SECRET);
  expect((await command.stop()).code).toBe(0);

  expect((await cli([...args, "--json", "--state"], { cwd })).stdout).toContain(SECRET);
  writeFileSync(join(cwd, "countersign.config.json"), '{ "inspect": false }');
  expect(await cli(args, { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("turned the inspector off"),
  });
});
