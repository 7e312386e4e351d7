import { join } from "node:path";
import Database from "libsql";
import { expect, it } from "vitest";
import { folderWith, recordingLogger } from "../../config/support.ts";
import { DAY, HOUR, manualClock, SECOND } from "../../support/clock.ts";
import { deferred, startEngine } from "../../support/engine.ts";
import { chain, field, node, recordingTool } from "../../support/graphs.ts";

const REPORT = chain("report", [field("at", "string", { required: true })]);
const DAILY = { graph: "report", cron: "0 9 * * *", input: { at: "{{ scheduledAt }}" } };
const daily = (changes = {}) => ({ schedules: { daily: { ...DAILY, ...changes } } });

/** The clock starts at midnight on 1 January 2030. */
async function startApp(config = daily()) {
  const app = await startEngine(config);
  await app.admin.graphs.publish(REPORT);
  return app;
}

/** The moments that have started runs, oldest first, as `MM-DDTHH:MM`. */
async function fired({ engine }, admin = engine.as({ user: "root", roles: ["admin"] })) {
  await engine.settle();
  const runs = await Promise.all((await admin.runs.list()).items.map(({ id }) => admin.runs.get(id)));
  return runs.map(({ state }) => state.at.slice(5, 16)).sort();
}

async function downFor(app, ms, changes = {}) {
  await app.engine.close();
  app.clock.advance(ms);
  return app.open(changes);
}

it("fires at each moment and not before, as the schedule, and settle works what the run then calls", async () => {
  const { tool, calls } = recordingTool();
  const app = await startEngine({ ...daily(), tools: { tool } });
  await app.admin.graphs.publish(chain("report", REPORT.stateSchema, node("call", "tool", { tool: "tool" })));
  await app.pass(9 * HOUR - 1);
  expect(calls).toHaveLength(0);
  await app.pass(1);
  expect(calls).toHaveLength(1);
  await app.pass(DAY);
  expect(await fired(app)).toEqual(["01-01T09:00", "01-02T09:00"]);
  const [run] = (await app.admin.runs.list()).items;
  const who = { user: "schedule:daily", credential: "schedule:daily" };
  expect(await app.events(run, "run_started")).toMatchObject([who]);
});

it("fires from its own timer, also after a wait that is longer than any timer", async () => {
  const started = deferred();
  const logger = { ...recordingLogger(), info: started.resolve };
  const app = await startApp({ ...daily({ cron: "0 0 1 3 *" }), logger });
  for (const days of [30, 29]) {
    app.clock.advance(days * DAY);
    await new Promise(setImmediate);
  }
  expect(await started.promise).toMatchObject({ schedule: "daily", scheduledAt: "2030-03-01T00:00:00.000Z" });
});

it.each([
  ["2024-03-30T12:00Z", ["03-31T01:00", "04-01T00:30"]],
  ["2024-10-26T12:00Z", ["10-27T00:30", "10-28T01:30"]],
])("from %s, fires once on the night that the clocks change, though it restarts all night", async (from, moments) => {
  const clock = manualClock(Date.parse(from));
  let app = await startApp({ ...daily({ cron: "30 2 * * *", timeZone: "Europe/Berlin" }), clock });
  clock.advance(12 * HOUR);
  for (let step = 0; step < 6; step++) {
    app = await app.restart();
    await app.engine.settle();
    clock.advance(HOUR / 2);
  }
  clock.advance(DAY);
  expect(await fired(app)).toEqual(moments);
});

it("fires once however many processes run", async () => {
  const app = await startApp();
  const apps = [app, await app.open(), await app.open()];
  for (const ms of [9 * HOUR, DAY]) {
    app.clock.advance(ms);
    await Promise.all(apps.map(({ engine }) => engine.settle()));
  }
  expect(await fired(app)).toEqual(["01-01T09:00", "01-02T09:00"]);
});

it("fires a shared moment once while an old and a new definition both run", async () => {
  const app = await startApp();
  const newer = await app.open(daily({ cron: "0 9,10 * * *" }));
  for (const ms of [9 * HOUR, HOUR]) {
    await app.pass(ms);
    await newer.engine.settle();
  }
  expect(await fired(app)).toEqual(["01-01T09:00", "01-01T10:00"]);
});

it.each(["own", "none"])("a process whose worker is %s neither fires nor begins a schedule", async (worker) => {
  const app = await startApp({ ...daily(), worker });
  await app.pass(2 * DAY);
  expect(app.clock.timerCount).toBe(0);
  expect(await fired(await app.open({ worker: "all" }))).toEqual([]);
});

it("after downtime, fires once for the latest missed moment, and not again at the next restart", async () => {
  const app = await downFor(await startApp(), 400 * DAY + 8 * HOUR);
  expect(await fired(app)).toEqual(["02-04T09:00"]);
  const again = await app.restart();
  await again.pass(HOUR);
  expect(await fired(again)).toEqual(["02-04T09:00", "02-05T09:00"]);
});

it("catches up on the version that the config publishes at the same start", async () => {
  const app = await startEngine(daily());
  const graphs = [join(folderWith({ "report.json": REPORT }), "report.json")];
  expect(await fired(await downFor(app, DAY, { graphs }))).toEqual(["01-01T09:00"]);
});

it("with skip, passes over a moment that is more than a minute old, and says so", async () => {
  const logger = recordingLogger();
  const app = await downFor(await startApp(daily({ missed: "skip" })), 9 * HOUR + 61 * SECOND, { logger });
  expect(await fired(app)).toEqual([]);
  expect(logger.warnings).toMatchObject([{ schedule: "daily", scheduledAt: "2030-01-01T09:00:00.000Z" }]);
  expect(await fired(await downFor(app, DAY - SECOND))).toEqual(["01-02T09:00"]);
});

it.each([
  ["existed", {}, daily()],
  ["got its pattern", daily(), daily({ cron: "0 8 * * *" })],
  ["got its zone", daily(), daily({ timeZone: "Europe/Paris" })],
  ["got its input", daily(), daily({ input: { at: "{{ scheduledAt }} " } })],
  ["stopped skipping", daily({ missed: "skip" }), daily()],
])("does not fire for the time before it %s", async (_name, before, after) => {
  const app = await downFor(await startApp(before), 3 * DAY, after);
  expect(await fired(app)).toEqual([]);
  await app.pass(DAY);
  expect(await fired(app)).toHaveLength(1);
});

it("does not fire again when the clock is set back", async () => {
  const app = await startApp();
  for (const ms of [9 * HOUR, -HOUR, HOUR]) await app.pass(ms);
  const again = await downFor(app, -HOUR);
  await again.pass(HOUR);
  expect(await fired(again)).toEqual(["01-01T09:00"]);
});

it("logs a refused start, goes on, and does not make up for it at a restart", async () => {
  const broken = { ...DAILY, input: { at: "{{ 1 / (local.day - 1) }}" } };
  const first = await startEngine({ schedules: { daily: DAILY, broken } });
  await first.pass(9 * HOUR);
  expect(first.errors.splice(0).sort((a, b) => a.schedule.localeCompare(b.schedule))).toMatchObject([
    { schedule: "broken", code: "invalid_input", error: expect.stringContaining("config.schedules.broken.input") },
    { schedule: "daily", code: "not_found", scheduledAt: "2030-01-01T09:00:00.000Z" },
  ]);
  await first.admin.graphs.publish(REPORT);
  const app = await first.open(daily());
  expect(await fired(app)).toEqual([]);
  await app.engine.close();
  await first.pass(DAY);
  expect(first.errors.splice(0)).toMatchObject([{ schedule: "broken", code: "invalid_input" }]);
  expect(await fired(first)).toEqual(["01-02T09:00"]);
});

it("tries a moment again after the database has failed, at a pace", async () => {
  const app = await startApp();
  const db = new Database(app.file);
  db.exec("CREATE TRIGGER broken BEFORE INSERT ON receipts BEGIN SELECT RAISE(ABORT, 'broken'); END");
  await app.pass(9 * HOUR);
  await app.pass(SECOND);
  expect(app.errors.splice(0)).toMatchObject([{ schedule: "daily", message: expect.stringContaining("try again") }]);
  db.exec("DROP TRIGGER broken");
  db.close();
  await app.pass(10 * SECOND);
  expect(await fired(app)).toEqual(["01-01T09:00"]);
});

it("starts runs in its own tenant, and warns while the graph is not published there", async () => {
  const logger = recordingLogger();
  const app = await startApp({ ...daily({ tenant: "Acme" }), logger });
  expect(logger.warnings).toContainEqual(expect.objectContaining({ schedule: "daily", tenant: "acme" }));
  const acme = app.engine.as({ user: "root", roles: ["admin"], tenant: "acme" });
  await acme.graphs.publish(REPORT);
  await app.pass(9 * HOUR);
  expect([await fired(app), await fired(app, acme)]).toEqual([[], ["01-01T09:00"]]);
});

it("holds one timer for any number of schedules, and close ends it after the starts under way", async () => {
  const plain = await startEngine();
  await plain.engine.settle();
  const app = await startApp({ schedules: Object.fromEntries([1, 2, 3].map((n) => [`daily${n}`, DAILY])) });
  await app.engine.settle();
  expect(app.clock.timerCount).toBe(plain.clock.timerCount + 1);
  app.clock.advance(9 * HOUR);
  await app.engine.close();
  expect(app.clock.timerCount).toBe(0);
  expect(await fired(await app.open({ schedules: {} }))).toHaveLength(3);
});
