import { z } from "zod";
import { addPeriod, isTimeZone, parseMoment } from "../../../schemas/calendar.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { nameSchema } from "../../../schemas/graph.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import { parseOrRefuse } from "../../../schemas/parse.ts";
import { foldName } from "../../../schemas/principal.ts";
import type { SealedEntry } from "../ports/records.ts";
import type { Slice, Store } from "../ports/store.ts";
import { eventsOf } from "../runs/history.ts";
import { scan } from "./scan.ts";

const filterSchema = z.strictObject({
  /** Left out: every tenant. */
  tenant: nameSchema.optional(),
  /** ISO 8601. */
  from: z.string().max(64).optional(),
  /** ISO 8601. A time is itself left out; a date without one includes that day. */
  to: z.string().max(64).optional(),
  /** For a `from` or `to` without an offset. */
  timeZone: z.string().max(64).refine(isTimeZone, { error: "expected an IANA time zone" }).default("UTC"),
});
export type AuditFilter = z.input<typeof filterSchema>;

/** One event of a run, or one administrative change. The events of one step share a position and a seal. */
export interface AuditRecord {
  position: number;
  seal: string;
  tenant: string;
  at: string;
  event: string;
  runId: string | null;
  step: number | null;
  seq: number | null;
  nodeId: string | null;
  requestId: string | null;
  user: string | null;
  credential: string | null;
  /** All else that the event holds. */
  details: JsonObject;
}

/** History in the order of its chain, a page at a time. A wrong filter is refused at once. */
export function exportAudit(store: Store, filter: AuditFilter = {}): AsyncIterable<AuditRecord> {
  const { tenant, from, to, timeZone } = parseOrRefuse(filterSchema, filter, "filter");
  const read = (text: string, key: string, days: number): number => {
    const parsed = parseMoment(text, timeZone);
    if ("problem" in parsed) throw new CountersignError("invalid_request", `filter.${key}: ${parsed.problem}`);
    return addPeriod(parsed.moment, { months: 0, days, ms: 0 }, timeZone);
  };
  const start = from === undefined ? -Infinity : read(from, "from", 0);
  const end = to === undefined ? Infinity : read(to, "to", to.includes(":") ? 0 : 1);
  if (end <= start) throw new CountersignError("invalid_request", "filter.to must be after filter.from.");
  return recordsBetween(store, tenant && foldName(tenant), start, end);
}

/** The clocks of several processes need not agree, so times are not in order and the whole chain is read. */
async function* recordsBetween(
  store: Store,
  tenant: string | undefined,
  start: number,
  end: number,
): AsyncGenerator<AuditRecord> {
  const read = (slice: Slice<number>): Promise<SealedEntry[]> => store.scanHistory(slice);
  for await (const entry of scan(read, ({ position }) => position)) {
    if (tenant !== undefined && entry.tenant !== tenant) continue;
    yield* recordsOf(entry).filter(({ at }) => start <= Date.parse(at) && Date.parse(at) < end);
  }
}

function recordsOf(entry: SealedEntry): AuditRecord[] {
  const { position, seal, tenant, runId } = entry;
  const text = (value: unknown): string | null => (typeof value === "string" ? value : null);
  return eventsOf(entry).map(
    ({ at, event, runId: _runId, step, seq, nodeId, requestId, user, credential, ...rest }) => ({
      position,
      seal,
      tenant,
      at,
      event,
      runId,
      step: runId === null ? null : step,
      seq: runId === null ? null : seq,
      nodeId: text(nodeId),
      requestId: text(requestId),
      user: text(user),
      credential: text(credential),
      details: rest as JsonObject,
    }),
  );
}
