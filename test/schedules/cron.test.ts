import { Cron } from "croner";
import { describe, expect, test } from "vitest";
import { latestMoment } from "../../src/engine/triggers/moments.ts";
import { buildSchedules } from "../../src/schedules/build.ts";
import { parseConfig, setEnv } from "../config/support.ts";

const MINUTE = 60_000;
const scheduleOf = async (config) =>
  (await buildSchedules(parseConfig({ schedules: { job: { graph: "g", cron: "@daily", ...config } } }))).get("job");

/** Times are in UTC, in 2024, whose changes of the clocks are history and so will not be revised. */
const at = (time) => Date.parse(`2024-${time}Z`);

const CHANGES = [
  // A skipped time fires when the clocks have jumped.
  ["America/New_York", "30 2 * * *", ["03-09T07:30", "03-10T07:00", "03-11T06:30"]],
  ["Europe/Berlin", "30 2 * * *", ["03-30T01:30", "03-31T01:00", "04-01T00:30"]],
  ["Australia/Lord_Howe", "15 2 * * *", ["10-04T15:45", "10-05T15:30", "10-06T15:15"]],
  ["America/Santiago", "@daily", ["09-07T04:00", "09-08T04:00", "09-09T03:00"]],
  ["America/Nuuk", "30 23 * * *", ["03-30T01:30", "03-31T01:00", "04-01T00:30"]],
  ["America/Nuuk", "0 0,23 * * *", ["03-30T02:00", "03-31T01:00", "04-01T00:00"]],
  ["America/Nuuk", "0 23 * * SAT", ["03-24T01:00", "03-31T01:00", "04-07T00:00"]],
  ["Europe/Berlin", "15,45 2 * * *", ["03-30T01:45", "03-31T01:00", "04-01T00:15"]],
  // A repeated time fires at its first showing.
  ["America/New_York", "30 1 * * *", ["11-02T05:30", "11-03T05:30", "11-04T06:30"]],
  ["America/New_York", "30 1,13 * * *", ["11-02T17:30", "11-03T05:30", "11-03T18:30"]],
  ["Europe/Berlin", "30 2 * * *", ["10-26T00:30", "10-27T00:30", "10-28T01:30"]],
  ["Australia/Lord_Howe", "45 1 * * *", ["04-05T14:45", "04-06T14:45", "04-07T15:15"]],
  ["America/Santiago", "30 23 * * *", ["04-06T02:30", "04-07T02:30", "04-08T03:30"]],
  ["America/Nuuk", "30 23 * * *", ["10-26T00:30", "10-27T00:30", "10-28T01:30"]],
  // An interval fires whenever the clocks show a match.
  ["Europe/Berlin", "30 * * * *", ["03-30T23:30", "03-31T00:30", "03-31T01:30", "03-31T02:30"]],
  ["Europe/Berlin", "30 * * * *", ["10-26T23:30", "10-27T00:30", "10-27T01:30", "10-27T02:30"]],
  ["America/New_York", "*/30 1 * * *", ["11-03T05:00", "11-03T05:30", "11-03T06:00", "11-03T06:30", "11-04T06:00"]],
  ["America/Nuuk", "*/30 23 * * *", ["03-30T01:30", "04-01T00:00"]],
  ["Asia/Kathmandu", "0 9 L * *", ["01-31T03:15", "02-29T03:15"]],
];

describe.each(["UTC", "America/Los_Angeles"])("on a machine in %s", (machineZone) => {
  test.each(CHANGES)("%s, %s fires at %j, from wherever it is asked", async (timeZone, cron, times) => {
    setEnv({ TZ: machineZone });
    const schedule = await scheduleOf({ cron, timeZone });
    const moments = times.map(at);
    for (const [index, moment] of moments.slice(1).entries()) {
      const before = moments[index];
      const offsets = [0, 1, 20 * MINUTE, 45 * MINUTE, 70 * MINUTE].filter((offset) => before + offset < moment);
      for (const now of offsets.flatMap((offset) => [before + offset, moment - 1 - offset])) {
        expect(schedule.next(now), new Date(now).toISOString()).toBe(moment);
        expect(latestMoment(schedule, moments[0] - 1, now)).toBe(before);
      }
    }
  });
});

test("croner by itself drops a time that is skipped at midnight, and fires a listed time twice", () => {
  const next = (cron, timezone, time) => new Cron(cron, { timezone }).nextRun(new Date(at(time))).getTime();
  expect(next("30 23 * * *", "America/Nuuk", "03-30T01:30")).toBe(at("04-01T00:30"));
  expect(next("30 1,13 * * *", "America/New_York", "11-03T05:30")).toBe(at("11-03T06:30"));
});

test("the latest of ten years of seconds is found without walking through them", async () => {
  const { next } = await scheduleOf({ cron: "* * * * * *" });
  let lookUps = 0;
  const counting = (after) => {
    lookUps++;
    return next(after);
  };
  expect(latestMoment({ next: counting }, Date.UTC(2014, 0), at("05-05T10:00:07.250"))).toBe(at("05-05T10:00:07"));
  expect(lookUps).toBeLessThan(100);
});

test("input sees the moment in UTC and by the zone's clocks", async () => {
  const input = { at: "{{ scheduledAt }}", local: "{{ local }}", note: "Week of {{ local.date }}" };
  expect((await scheduleOf({ timeZone: "Pacific/Auckland", input })).inputAt(at("08-31T20:30"))).toEqual({
    at: "2024-08-31T20:30:00.000Z",
    local: { date: "2024-09-01", time: "08:30:00", year: 2024, month: 9, day: 1, weekday: 7 },
    note: "Week of 2024-09-01",
  });
});

test.each([
  [{ cron: "61 * * * *" }, /^config.schedules.job.cron: .*minute: 61/],
  [{ cron: "* * * *" }, /job.cron: .*not a cron pattern/],
  [{ cron: "0 0 0 1 1 * 2031" }, /job.cron: .*not a cron pattern/],
  [{ cron: "every day" }, /job.cron: .*such as/],
  [{ cron: "@reboot" }, /job.cron: /],
  [{ cron: "2031-01-01T09:00:00" }, /job.cron: .*not a cron pattern/],
  [{ cron: "0 0 30 2 *" }, /job.cron: .*no date that exists/],
  [{ timeZone: "Europe/Berlim" }, /^config.schedules.job.timeZone: expected an IANA/],
  [{ missed: "all" }, /job.missed: /],
  [{ tenant: undefined }, /job.tenant: is undefined/],
  [{ input: { a: "{{ local.dat }}" } }, /job.input: .*dat/],
  [{ input: { a: new Date(0) } }, /job.input: .*not plain JSON/],
])("%j is a config error", async (config, message) => {
  await expect(scheduleOf(config)).rejects.toMatchObject({
    code: "invalid_config",
    message: expect.stringMatching(message),
  });
});
