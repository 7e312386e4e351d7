import { messageOf } from "../../../schemas/errors.ts";
import type { Core } from "../core.ts";
import type { EffectRecord } from "../ports/records.ts";
import type { Committed } from "../runs/batch.ts";
import { type Dispatcher, Executor } from "../runs/executor.ts";
import { LEASE_MS } from "../step/dispatch.ts";
import { effectsOf } from "../step/effects.ts";
import type { WorkerMode } from "../types.ts";
import { Flights } from "./flights.ts";

/** How often it looks for what other processes have left or cancelled. With `LEASE_MS`, this bounds recovery. */
const POLL_MS = 1000;
const RENEW_MS = LEASE_MS / 3;
const EFFECTS_PER_LEASE = 100;

/** Works the outbox. It holds one timer however many runs are waiting, and a commit in this process wakes it directly. */
export class Worker implements Dispatcher {
  readonly executor: Executor;
  readonly #core: Core;
  readonly #mode: WorkerMode;
  readonly #flights: Flights;
  /** In `own` mode, the effects that this process's commits have added. */
  readonly #own = new Map<string, EffectRecord>();
  readonly #waking = new Set<Promise<void>>();
  #reserved = 0;
  #draining = false;
  #stopped = false;
  #starved = false;
  #renewedAt = 0;
  #timer: { at: number; cancel: () => void } | undefined;
  #round: Promise<void> | undefined;

  constructor(core: Core, mode: WorkerMode) {
    this.#core = core;
    this.#mode = mode;
    this.executor = new Executor(core, this);
    this.#flights = new Flights(
      core,
      (effect, result) => this.executor.submit(effect, { type: "result", ...about(effect), result }),
      () => this.#starved && this.#planRound(0),
    );
    if (mode === "all") this.#planRound(0);
  }

  freeSlots(): number {
    if (this.#mode === "none" || this.#draining) return 0;
    return this.#core.limits.maxConcurrentCalls - this.#flights.size - this.#reserved;
  }

  reserve(count: number): void {
    this.#reserved += count;
  }

  committed({ sent, added, removedIds }: Committed): void {
    for (const id of removedIds) {
      this.#flights.abort(id);
      this.#own.delete(id);
    }
    for (const call of sent) this.#flights.launch(call);
    if (this.#mode === "none") return;
    if (sent.length > 0) this.#planRound(POLL_MS);
    for (const effect of added) {
      const delayMs = effect.dueAt - this.#core.clock.now();
      if (this.#mode === "own") this.#own.set(effect.id, effect);
      // The step itself ignores an effect that it has already worked, so this needs no lease.
      if (delayMs <= 0 && this.freeSlots() > this.#waking.size) this.#wake(effect);
      else this.#planRound(Math.min(delayMs, POLL_MS));
    }
  }

  /** Another process has committed an effect. A round that is under way may have looked too early. */
  expect(dueAt: number): void {
    if (this.#mode !== "all") return;
    void Promise.resolve(this.#round).then(() => this.#planRound(Math.min(dueAt - this.#core.clock.now(), POLL_MS)));
  }

  async settle(): Promise<void> {
    do {
      await this.#round;
      await this.#startRound();
      await this.#quiet();
    } while (await this.#isBehind());
  }

  /** Lets calls in flight finish and records their results. What follows from those is left in the outbox. */
  async drain(timeoutMs: number): Promise<void> {
    this.#draining = true;
    // Real time, since whoever is closing the engine may have stopped moving an injected clock.
    const timer = setTimeout(() => this.#flights.giveUp(), timeoutMs);
    await this.#quiet();
    clearTimeout(timer);
    this.#flights.giveUp();
    this.#stopped = true;
    this.#timer?.cancel();
    await this.#round;
  }

  async #quiet(): Promise<void> {
    while (this.#flights.size > 0 || this.#waking.size > 0 || !this.executor.isIdle) {
      await Promise.all([this.#flights.landed(), ...this.#waking, this.executor.idle()]);
    }
  }

  async #isBehind(): Promise<boolean> {
    return this.freeSlots() > 0 && ((await this.#nextDueAt()) ?? Infinity) <= this.#core.clock.now();
  }

  #planRound(delayMs: number): void {
    const at = this.#core.clock.now() + Math.max(0, delayMs);
    if (this.#stopped || (this.#timer && this.#timer.at <= at)) return;
    this.#timer?.cancel();
    const fire = (): void => {
      this.#timer = undefined;
      void this.#startRound();
    };
    this.#timer = { at, cancel: this.#core.clock.schedule(fire, Math.max(0, delayMs)) };
  }

  #startRound(): Promise<void> {
    this.#round ??= this.#workRound()
      .catch((error) => {
        this.#core.logger.error({ error: messageOf(error) }, "could not read the outbox");
        return POLL_MS;
      })
      .then((delayMs) => {
        this.#round = undefined;
        if (this.#mode === "all" || this.#flights.size + this.#own.size > 0) this.#planRound(delayMs);
      });
    return this.#round;
  }

  /** Returns how long to wait before the next. */
  async #workRound(): Promise<number> {
    const { clock } = this.#core;
    await this.#tendFlights();
    const room = Math.min(this.freeSlots() - this.#waking.size, EFFECTS_PER_LEASE);
    this.#starved = room <= 0;
    if (this.#starved) return POLL_MS;
    const due = (await this.#lease(clock.now(), room)).filter(({ id }) => !this.#flights.has(id));
    await Promise.all(due.map((effect) => this.#wake(effect)));
    return Math.min(((await this.#nextDueAt()) ?? Infinity) - clock.now(), POLL_MS);
  }

  /** Keeps this process's leases alive, and aborts the calls that another process has cancelled. */
  async #tendFlights(): Promise<void> {
    const { store, clock } = this.#core;
    const { ids } = this.#flights;
    if (ids.length === 0) return;
    const owed = new Set(await store.findEffects(ids));
    for (const id of ids) if (!owed.has(id)) this.#flights.abort(id);
    if (clock.now() - this.#renewedAt < RENEW_MS) return;
    this.#renewedAt = clock.now();
    await store.renewEffects([...owed], clock.now() + LEASE_MS);
  }

  async #lease(now: number, limit: number): Promise<EffectRecord[]> {
    if (this.#mode === "all") return this.#core.store.leaseEffects("runs", now, now + LEASE_MS, limit);
    const due = [...this.#own.values()].filter(({ dueAt }) => dueAt <= now).slice(0, limit);
    for (const effect of due) this.#own.set(effect.id, { ...effect, dueAt: now + LEASE_MS });
    return due;
  }

  async #nextDueAt(): Promise<number | undefined> {
    if (this.#mode === "all") return this.#core.store.nextDueAt("runs");
    return [...this.#own.values()].reduce((earliest, { dueAt }) => Math.min(earliest, dueAt), Infinity);
  }

  #wake(effect: EffectRecord): Promise<void> {
    const waking = this.executor
      .submit(effect, { type: "wake", ...about(effect) })
      .then(async ({ run }) => {
        // If it is still owed, other runs took the last slots first. It must not then wait for its lease to run out.
        const owed = effectsOf(run).get(effect.id);
        if (!owed) this.#own.delete(effect.id);
        else if (this.#mode === "own") this.#own.set(effect.id, owed);
        else await this.#core.store.renewEffects([effect.id], owed.dueAt);
      })
      .catch((error) =>
        this.#core.logger.error({ runId: effect.runId, error: messageOf(error) }, "could not work an effect"),
      )
      .finally(() => {
        this.#waking.delete(waking);
        if (this.#starved) this.#planRound(0);
      });
    this.#waking.add(waking);
    return waking;
  }
}

function about({ id, payload }: EffectRecord): { effectId: string; token: string } {
  return { effectId: id, token: String(payload.token) };
}
