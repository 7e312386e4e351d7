import type { TraceEvent } from "../../../schemas/run.ts";
import { rowName, rowSeal } from "../audit/seal.ts";
import { ERASED, type HistoryEntry, type RequestRecord } from "../ports/records.ts";
import type { Store } from "../ports/store.ts";
import type { Stepped } from "../step/conclude.ts";
import type { RunDocument } from "../step/document.ts";
import type { Trace } from "../step/working-run.ts";
import { diff, type Edit } from "./patch.ts";

/** The body of a step's history entry. This is a stored format. */
export interface StepBody {
  at: string;
  trace: Trace[];
  /** What the step changed in the run's document. */
  edits: Edit[];
  /** A digest of each row that the step wrote, so that the audit covers those too. */
  rows: Record<string, string>;
}

const STEPS_PER_READ = 200;

export function entryOf(before: RunDocument | undefined, stepped: Stepped, requests: RequestRecord[]): HistoryEntry {
  const { record, document, trace } = stepped;
  const rows = Object.fromEntries([
    [rowName("run"), rowSeal(record)],
    ...requests.map((row) => [rowName("request", row.request.id), rowSeal(row)]),
  ]);
  const body: StepBody = { at: record.updatedAt, trace, edits: diff(before, document), rows };
  return {
    tenant: record.tenant,
    runId: record.id,
    step: record.step,
    lastSeq: document.lastSeq,
    body: JSON.stringify(body),
  };
}

export function eventsOf(entry: HistoryEntry): TraceEvent[] {
  return entry.body === ERASED ? [] : eventsIn(entry, JSON.parse(entry.body) as StepBody);
}

export function eventsIn({ runId, step, lastSeq }: HistoryEntry, { at, trace }: StepBody): TraceEvent[] {
  return trace.map((event, index) => ({
    seq: lastSeq - trace.length + index + 1,
    step,
    runId: runId ?? "",
    at,
    ...event,
  }));
}

/** A run's entries after one step, up to and including another. */
export async function* stepsBetween(
  store: Store,
  run: { tenant: string; id: string },
  after: number,
  through: number,
): AsyncGenerator<HistoryEntry> {
  for (let step = after; step < through; ) {
    const entries = await store.listSteps(run.tenant, run.id, {
      after: step,
      limit: Math.min(STEPS_PER_READ, through - step),
    });
    if (entries.length === 0 || entries.some((entry, index) => entry.step !== step + index + 1)) {
      throw new Error(`The history of run ${run.id} has a gap after step ${step}`);
    }
    yield* entries;
    step += entries.length;
  }
}
