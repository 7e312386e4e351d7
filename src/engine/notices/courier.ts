import { setMaxListeners } from "node:events";
import { messageOf } from "../../../schemas/errors.ts";
import type { EffectRecord } from "../ports/records.ts";
import type { Change } from "../ports/store.ts";
import { LEASE_MS } from "../step/dispatch.ts";
import type { WorkerMode } from "../types.ts";
import { failureChange } from "./failure-change.ts";
import { Lanes } from "./lanes.ts";
import type { NoticeCore } from "./notice-core.ts";
import { effectOf, type Parcel, parcelOf } from "./parcel.ts";
import { type Attempt, Sender } from "./sender.ts";

/** How often it looks for retries and for what other processes have left. With `LEASE_MS`, this bounds recovery. */
const POLL_MS = 1000;
const RENEW_MS = LEASE_MS / 3;
const MAX_LEASED = 256;
/** With a backlog, it leases again as soon as it has room for this many. */
const REFILL = 32;

/** Works the `notices` queue of the outbox. No run ever waits for it, and with no channels it does nothing at all. */
export class Courier {
  readonly #core: NoticeCore;
  readonly #mode: WorkerMode;
  readonly #sender: Sender;
  readonly #lanes: Lanes;
  readonly #stopping = new AbortController();
  /** The parcels that it has leased. A lease is not renewed once the outcome is being written, which sets its own time. */
  readonly #held = new Map<string, "leased" | "recording">();
  #finished = 0;
  #draining = false;
  #backlogged = false;
  #again = false;
  #renewedAt = 0;
  #renewal: Promise<unknown> | undefined;
  #rounds: Promise<void> | undefined;
  #cancelTimer: (() => void) | undefined;

  constructor(core: NoticeCore, mode: WorkerMode) {
    this.#core = core;
    this.#mode = core.channels.size > 0 ? mode : "none";
    this.#sender = new Sender(core);
    this.#lanes = new Lanes(core.channels, (parcel) => this.#work(parcel));
    // Each message in flight listens, and the lanes bound those.
    setMaxListeners(0, this.#stopping.signal);
    if (this.#mode === "all") this.#planRound(0);
  }

  /** The effects to commit for new parcels. One that works only its own writes them as leased, so that no other takes them. */
  post(parcels: Parcel[]): EffectRecord[] {
    const leaseMs = this.#mode === "own" && !this.#draining ? LEASE_MS : 0;
    return parcels.map((parcel) => effectOf(parcel, this.#core.clock.now() + leaseMs));
  }

  /** Effects from `post` are on disk. */
  committed(effects: EffectRecord[]): void {
    if (effects.length === 0 || this.#mode === "none" || this.#draining) return;
    if (this.#mode === "own") this.#hold(effects);
    void this.#wake();
  }

  /** Another process has committed a parcel. */
  expect(dueAt: number): void {
    if (this.#mode === "all" && !this.#draining && dueAt <= this.#core.clock.now()) void this.#wake();
  }

  /** Sends all that is due. Says whether there was anything, since a receiver may have given the runs more to do. */
  async settle(): Promise<boolean> {
    if (this.#mode === "none" || this.#draining) return false;
    const before = this.#finished;
    do {
      await this.#lanes.idle();
      await this.#wake();
    } while (this.#held.size > 0);
    return this.#finished > before;
  }

  /** Lets messages in flight finish. All else is handed back, so that the next process need not wait for a lease to end. */
  async drain(timeoutMs: number): Promise<void> {
    this.#draining = true;
    // Real time, since whoever is closing the engine may have stopped moving an injected clock.
    const timer = setTimeout(() => this.#stopping.abort(), timeoutMs);
    const unstarted = this.#lanes.clear().map(({ id }) => id);
    for (const id of unstarted) this.#held.delete(id);
    await this.#rounds;
    await this.#core.store.renewEffects(unstarted, this.#core.clock.now()).catch((error) => this.#report(error));
    await this.#lanes.idle();
    clearTimeout(timer);
    await this.#rounds;
    this.#cancelTimer?.();
  }

  #planRound(delayMs: number): void {
    this.#cancelTimer?.();
    this.#cancelTimer = this.#core.clock.schedule(() => void this.#wake(), delayMs);
  }

  /** Resolves after a round that began after this call. */
  #wake(): Promise<void> {
    this.#again = true;
    this.#rounds ??= (async () => {
      while (this.#again) {
        this.#again = false;
        await this.#round().catch((error) => this.#report(error));
      }
      this.#rounds = undefined;
      if (this.#held.size > 0 || (this.#mode === "all" && !this.#draining)) this.#planRound(POLL_MS);
    })();
    return this.#rounds;
  }

  async #round(): Promise<void> {
    const { store, clock } = this.#core;
    await this.#renew();
    const room = MAX_LEASED - this.#held.size;
    if (this.#mode !== "all" || this.#draining || room <= 0) return;
    // After a stall its own leases can come back to it, even that of a parcel which is finished by the time they do.
    const own = new Set(this.#held.keys());
    const effects = await store.leaseEffects("notices", clock.now(), clock.now() + LEASE_MS, room);
    this.#backlogged = effects.length === room;
    const taken = effects.filter(({ id }) => !own.has(id));
    if (!this.#draining) return this.#hold(taken);
    const ids = taken.map(({ id }) => id);
    await store.renewEffects(ids, clock.now());
  }

  async #renew(): Promise<void> {
    const now = this.#core.clock.now();
    if (now - this.#renewedAt < RENEW_MS) return;
    const ids = [...this.#held].flatMap(([id, phase]) => (phase === "leased" ? id : []));
    const renewal = this.#core.store.renewEffects(ids, now + LEASE_MS);
    this.#renewal = renewal.catch(() => {});
    await renewal;
    this.#renewedAt = now;
  }

  #hold(effects: EffectRecord[]): void {
    for (const effect of effects) {
      if (this.#held.has(effect.id)) continue;
      this.#held.set(effect.id, "leased");
      this.#lanes.add(parcelOf(effect));
    }
  }

  /** If the store is away, the lease simply runs out and the parcel is worked again. */
  async #work(parcel: Parcel): Promise<void> {
    try {
      const attempt = await this.#sender.attempt(parcel, this.#stopping.signal);
      this.#held.set(parcel.id, "recording");
      await this.#renewal;
      const change = this.#changeOf(parcel, attempt);
      await this.#core.store.commit(change);
      if (attempt.kind === "done") this.committed(change.putEffects ?? []);
    } catch (error) {
      this.#report(error, parcel);
    }
    this.#held.delete(parcel.id);
    this.#finished += 1;
    if (this.#backlogged && !this.#draining && this.#held.size < MAX_LEASED - REFILL) void this.#wake();
  }

  #changeOf(parcel: Parcel, attempt: Attempt): Change {
    if (attempt.kind === "failed") return failureChange(this.#core, parcel, attempt);
    if (attempt.kind === "interrupted") return { putEffects: [effectOf(parcel, this.#core.clock.now())] };
    return { removeEffects: [parcel.id], putEffects: this.post(attempt.parts ?? []) };
  }

  #report(error: unknown, parcel?: Parcel): void {
    this.#core.logger.error({ notification: parcel?.id, error: messageOf(error) }, "could not work the notifications");
  }
}
