import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import { startRunSchema } from "../../../schemas/run.ts";
import { type Actor, actorOf } from "../actor.ts";
import { accept, type Door } from "../api/door.ts";
import { startRun } from "../api/runs.ts";
import type { Core } from "../core.ts";
import { digestOf } from "../digest.ts";
import type { Schedule } from "../ports/triggers.ts";
import { latestMoment } from "./moments.ts";
import { advanceMark, openMark } from "./schedule-marks.ts";

/** A moment that is noticed later than this has been missed. */
const GRACE_MS = 60_000;
const RETRY_MS = 10_000;
/** Timers do not follow a clock that is set, or a machine that sleeps. Waking early reads nothing but the time. */
const MAX_SLEEP_MS = GRACE_MS / 2;

interface Entry {
  name: string;
  schedule: Schedule;
  /** This process has dealt with every moment up to here. */
  doneUntil: number;
  dueAt: number;
}

/**
 * Starts the runs of schedules, on one timer. Processes do not elect a leader: each tries every moment, and the receipt
 * in a run's first commit lets one of them win.
 */
export class Scheduler {
  readonly #core: Core;
  readonly #doorOf: (actor: Actor) => Door;
  readonly #entries: Entry[] = [];
  #stopped = false;
  #cancelTimer: (() => void) | undefined;
  #round: Promise<void> | undefined;

  constructor(core: Core, doorOf: (actor: Actor) => Door) {
    this.#core = core;
    this.#doorOf = doorOf;
  }

  async start(schedules: ReadonlyMap<string, Schedule>): Promise<void> {
    const { store, clock } = this.#core;
    const entries = [...schedules].map(async ([name, schedule]) => {
      const doneUntil = await openMark(store, name, schedule, clock.now());
      return { name, schedule, doneUntil, dueAt: schedule.next(doneUntil) };
    });
    this.#entries.push(...(await Promise.all(entries)));
    this.#planRound();
  }

  async settle(): Promise<void> {
    await this.#round;
    await this.#startRound();
  }

  /** Lets the starts that are under way finish. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#cancelTimer?.();
    await this.#round;
  }

  #planRound(): void {
    const { clock } = this.#core;
    this.#cancelTimer?.();
    const dueAt = this.#entries.reduce((earliest, entry) => Math.min(earliest, entry.dueAt), Infinity);
    if (this.#stopped || dueAt === Infinity) return;
    const delayMs = Math.max(0, Math.min(dueAt - clock.now(), MAX_SLEEP_MS));
    this.#cancelTimer = clock.schedule(() => void this.#startRound(), delayMs);
  }

  #startRound(): Promise<void> {
    const now = this.#core.clock.now();
    const due = this.#stopped ? [] : this.#entries.filter(({ dueAt }) => dueAt <= now);
    this.#round ??= Promise.all(due.map((entry) => this.#catchUp(entry, now))).then(() => {
      this.#round = undefined;
      this.#planRound();
    });
    return this.#round;
  }

  /** Starts at most one run, however many moments have passed. */
  async #catchUp(entry: Entry, now: number): Promise<void> {
    const { clock, logger } = this.#core;
    const { name, schedule } = entry;
    try {
      const moment = latestMoment(schedule, entry.doneUntil, now);
      if (moment !== undefined) await this.#fire(entry, moment, now);
      entry.doneUntil = moment ?? entry.doneUntil;
      entry.dueAt = schedule.next(entry.doneUntil);
    } catch (error) {
      logger.error({ schedule: name, error: messageOf(error) }, "could not start a scheduled run, and will try again");
      entry.dueAt = clock.now() + RETRY_MS;
    }
  }

  async #fire({ name, schedule }: Entry, moment: number, now: number): Promise<void> {
    const { store, logger } = this.#core;
    const { tenant, graph } = schedule;
    // The definition is no part of it, so that processes with an old and a new one share the moments that both have.
    const once = { key: digestOf(["schedule", name, moment]), fingerprint: "" };
    if (await store.getReceipt(tenant, once.key)) return;
    const about = { schedule: name, scheduledAt: new Date(moment).toISOString() };
    if (schedule.missed === "skip" && now - moment > GRACE_MS) return logger.warn(about, "skipped a missed moment");
    const user = `schedule:${name}`;
    const door = this.#doorOf(actorOf({ user, tenant, credential: user }));
    try {
      const request = accept(door, startRunSchema, { graph, input: schedule.inputAt(moment) }, "schedule");
      const { record } = await startRun(door, request, once);
      logger.info({ ...about, runId: record.id }, "started a scheduled run");
    } catch (error) {
      if (!(error instanceof CountersignError) || error.code === "unavailable") throw error;
      // Whoever reads this may do the work by hand, so no later restart must take the moment for a missed one.
      await advanceMark(store, name, schedule, moment);
      logger.error({ ...about, code: error.code, error: error.message }, "a scheduled run was refused");
    }
  }
}
