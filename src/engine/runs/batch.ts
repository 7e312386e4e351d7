import { CountersignError } from "../../../schemas/errors.ts";
import { audienceOf } from "../actor.ts";
import { filingOf } from "../inbox/filing.ts";
import type { EffectRecord, HistoryEntry, Item, Receipt, RequestRecord, RunRecord } from "../ports/records.ts";
import type { Change } from "../ports/store.ts";
import type { Stepped } from "../step/conclude.ts";
import type { Sent } from "../step/dispatch.ts";
import type { RunState } from "../step/document.ts";
import { effectId, effectsOf } from "../step/effects.ts";
import { dueCheckpoint, type LoadedRun } from "./documents.ts";
import { entryOf } from "./history.ts";

/** A call that is committed as sent, and that this process must now make. */
export interface SentCall extends Sent {
  effect: EffectRecord;
  run: RunState;
}

/** What follows from a commit. */
export interface Committed {
  runs: LoadedRun[];
  sent: SentCall[];
  /** Effects that are now owed, other than `sent`. */
  added: EffectRecord[];
  removedIds: string[];
  notices: EffectRecord[];
  started: RunRecord[];
  /** The runs that it completed, failed or cancelled. */
  ended: RunRecord[];
}

/** The steps that one family of runs has taken since it was loaded, to be committed as one change. */
export class Batch {
  readonly receipts: Receipt[] = [];
  /** Business keys and threads that runs take. */
  readonly claims: Item[] = [];
  readonly #runs = new Map<string, { before: LoadedRun | undefined; now: LoadedRun }>();
  readonly #history: HistoryEntry[] = [];
  readonly #requests = new Map<string, RequestRecord>();
  readonly #sent = new Map<string, Omit<SentCall, "effect">>();
  readonly #notices: EffectRecord[] = [];
  readonly #loaded = new Map<string, LoadedRun>();
  readonly #read: (id: string) => Promise<LoadedRun | undefined>;

  constructor(read: (id: string) => Promise<LoadedRun | undefined>) {
    this.#read = read;
  }

  get sentCount(): number {
    return this.#sent.size;
  }

  /** A run with this batch's steps applied. */
  async load(id: string): Promise<LoadedRun> {
    const stepped = this.#runs.get(id)?.now;
    const run = stepped ?? this.#loaded.get(id) ?? (await this.#read(id));
    if (!run) throw new CountersignError("not_found", `There is no run "${id}".`);
    if (!stepped) this.#loaded.set(id, run);
    return run;
  }

  /** `notices` announce the step, and so are on disk if and only if it is. */
  add(stepped: Stepped, notices: EffectRecord[]): void {
    const before = this.#runs.get(stepped.record.id)?.now ?? this.#loaded.get(stepped.record.id);
    const { record, document } = stepped;
    const { tenant, lineage } = record;
    const requests = stepped.requests.map((request) => ({ tenant, lineage, audience: audienceOf(request), request }));
    const entry = entryOf(before?.document, stepped, requests);
    const { steps, bytes } = before?.backlog ?? { steps: 0, bytes: 0 };
    const now = { record, document, backlog: { steps: steps + 1, bytes: bytes + entry.body.length } };
    this.#runs.set(record.id, { before: this.#loaded.get(record.id), now });
    this.#history.push(entry);
    this.#notices.push(...notices);
    for (const row of requests) this.#requests.set(row.request.id, row);
    for (const sent of stepped.sent) this.#sent.set(effectId(record.id, sent.token, sent.call), { ...sent, run: now });
  }

  /** Undefined if there is nothing to write. */
  finish(): { change: Change; committed: Committed } | undefined {
    if (this.#history.length + this.receipts.length === 0) return undefined;
    const committed: Committed = {
      runs: [],
      sent: [],
      added: [],
      removedIds: [],
      notices: this.#notices,
      started: [],
      ended: [],
    };
    const change = { runs: [], checkpoints: [], putEffects: [...this.#notices] } as Required<
      Pick<Change, "runs" | "checkpoints" | "putEffects">
    >;
    for (const { before, now } of this.#runs.values()) {
      const checkpoint = dueCheckpoint(now);
      if (checkpoint) change.checkpoints.push(checkpoint);
      change.runs.push({ record: now.record, expectedStep: before?.record.step ?? 0 });
      committed.runs.push(checkpoint ? { ...now, backlog: { steps: 0, bytes: 0 } } : now);
      const { status } = now.record;
      if (!before) committed.started.push(now.record);
      if (status !== "running" && status !== "paused" && status !== before?.record.status)
        committed.ended.push(now.record);

      const owedBefore = before ? effectsOf(before) : new Map<string, EffectRecord>();
      for (const [id, effect] of effectsOf(now)) {
        if (owedBefore.delete(id)) continue;
        change.putEffects.push(effect);
        const sent = this.#sent.get(id);
        if (sent) committed.sent.push({ ...sent, effect });
        else committed.added.push(effect);
      }
      committed.removedIds.push(...owedBefore.keys());
    }
    const removeEffects = committed.removedIds;
    const requests = [...this.#requests.values()];
    const filings = requests.map(filingOf);
    return {
      change: {
        ...change,
        history: this.#history,
        requests,
        filings,
        removeEffects,
        receipts: this.receipts,
        reviseItems: this.claims,
      },
      committed,
    };
  }
}
