import { MAX_WAIT_SECONDS, type WaitOptions, type WatchOptions } from "../../../schemas/api.ts";
import type { TraceEvent } from "../../../schemas/run.ts";
import type { Core } from "../core.ts";
import type { RunRecord } from "../ports/records.ts";
import type { Delta } from "../ports/relay.ts";
import { eventsOf } from "./history.ts";

/** Commits in this process are announced at once. Those of other processes are noticed this often, while someone waits. */
const POLL_MS = 100;
/** With a relay, polling only makes up for lost news. */
const RELAYED_POLL_MS = 1000;
const STEPS_PER_READ = 50;
const MAX_BUFFERED_DELTAS = 10_000;

/** A subscription to one run that a loop can sleep on. It keeps real time: it serves a caller, not the run. */
class Alarm {
  readonly deltas: Delta[] = [];
  readonly #stop: () => void;
  readonly #pollMs: number;
  #rung = false;
  #wake: (() => void) | undefined;

  constructor({ hub, store }: Core, runId: string, signal: AbortSignal | undefined) {
    this.#pollMs = store.relay ? RELAYED_POLL_MS : POLL_MS;
    const ring = (): void => {
      this.#rung = true;
      this.#wake?.();
    };
    const unsubscribe = hub.subscribe(runId, (delta) => {
      if (delta && this.deltas.length < MAX_BUFFERED_DELTAS) this.deltas.push(delta);
      ring();
    });
    signal?.addEventListener("abort", ring);
    this.#stop = () => {
      unsubscribe();
      signal?.removeEventListener("abort", ring);
    };
  }

  async sleep(maxMs = Infinity): Promise<void> {
    if (!this.#rung) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        timer = setTimeout(resolve, Math.min(maxMs, this.#pollMs));
      });
      clearTimeout(timer);
    }
    this.#rung = false;
  }

  close(): void {
    this.#stop();
  }
}

/** The run's record once it is no longer `running`, or as it is when the wait is over. */
export async function whileRunning(
  core: Core,
  first: RunRecord,
  { wait = 0, signal }: WaitOptions,
): Promise<RunRecord> {
  if (first.status !== "running" || wait <= 0) return first;
  const deadline = performance.now() + Math.min(wait, MAX_WAIT_SECONDS) * 1000;
  const alarm = new Alarm(core, first.id, signal);
  try {
    const read = async (): Promise<RunRecord> => (await core.store.getRun(first.tenant, first.id)) ?? first;
    const restedHere = (): RunRecord | undefined => {
      const seen = core.documents.lastSeen(first.id);
      return seen && seen.step > first.step && seen.status !== "running" ? seen : undefined;
    };
    // A relay's news may have come before the alarm was set, and its polling is slow.
    let record = restedHere() ?? (core.store.relay ? await read() : first);
    for (; ; record = restedHere() ?? (await read())) {
      if (record.status !== "running" || signal?.aborted || core.hub.closed || performance.now() >= deadline)
        return record;
      await alarm.sleep(deadline - performance.now());
    }
  } finally {
    alarm.close();
  }
}

/** Up to `limit` stored events that follow `after`. */
export async function storedEvents(core: Core, run: RunRecord, after: number, limit: number): Promise<TraceEvent[]> {
  const events: TraceEvent[] = [];
  let entries = await core.store.listStepsAfterSeq(run.tenant, run.id, { after, limit: STEPS_PER_READ });
  for (;;) {
    for (const entry of entries) {
      for (const event of eventsOf(entry)) if (event.seq > after && events.push(event) >= limit) return events;
    }
    if (entries.length < STEPS_PER_READ) return events;
    entries = await core.store.listSteps(run.tenant, run.id, { after: entries.at(-1)?.step, limit: STEPS_PER_READ });
  }
}

/** Stored events, then live ones. Events always come from the store, so a slow reader misses none and holds up nobody. */
export async function* watch(
  core: Core,
  run: RunRecord,
  { after = 0, signal }: WatchOptions,
): AsyncGenerator<TraceEvent> {
  const alarm = new Alarm(core, run.id, signal);
  try {
    for (let seq = after, readStep = 0; !signal?.aborted && !core.hub.closed; await alarm.sleep()) {
      const record = (await core.store.getRun(run.tenant, run.id)) ?? run;
      const deltas = alarm.deltas.splice(0);
      const at = new Date(core.clock.now()).toISOString();
      const flush = (): TraceEvent[] =>
        deltas
          .splice(0)
          .map((delta) => ({ seq, step: record.step, runId: run.id, at, event: "stream_delta", ...delta }));
      for (let more = record.step > readStep; more && !core.hub.closed; ) {
        const events = await storedEvents(core, run, seq, 1000);
        for (const event of events) {
          // Tokens belong before the event that ends their call.
          if (event.event === "llm_output_received" || event.event === "llm_failed") yield* flush();
          seq = event.seq;
          yield event;
        }
        more = events.length === 1000;
      }
      readStep = record.step;
      yield* flush();
      if (record.status !== "running" && record.status !== "paused") return;
    }
  } finally {
    alarm.close();
  }
}
