import { ERASED, type HistoryEntry, type Sealer } from "../../engine/ports/records.ts";
import type { Change } from "../../engine/ports/store.ts";
import { encodeKey, verbatim } from "../encoding.ts";
import { deleteRows, putRows, type RowsByTable, selectRows, TABLES, type Table } from "./bulk.ts";
import type { Query, Row } from "./database.ts";
import { type Write, writesOf } from "./writes.ts";

export const HEAD = "SELECT position, seal FROM history ORDER BY position DESC LIMIT 1";
const ERASE = "UPDATE history SET body = $1 WHERE run_id = ANY($2)";

const placeOf = (table: Table, row: Row): string => JSON.stringify([table.name, ...table.key.map((name) => row[name])]);
const BY_NAME = new Map(Object.values(TABLES).map((table) => [table.name, table]));

/**
 * Writes those of the changes that have no conflict, and says which. The caller holds the write lock, so conditions are
 * judged on one read, and a group takes as few round trips as a single change.
 */
export async function applyChanges(query: Query, changes: Change[], seal: Sealer): Promise<boolean[]> {
  const planned = changes.map(writesOf);
  const conditional = planned.flat().filter(({ expects }) => expects !== undefined);
  const found = await selectRows(
    query,
    byTable(conditional, ({ key }) => [key]),
  );
  const stored = new Map(found.map(({ name, found }) => [placeOf(BY_NAME.get(name) as Table, found), found]));
  const staged = new Map<string, Write>();
  const accepted = planned.map((writes) => stage(writes, staged, stored));
  const winners = changes.filter((_, index) => accepted[index]);

  const writes = [...staged.values()];
  const cleared = writes.filter(({ table, rows }) => rows.length === 0 || !table.hasPrimaryKey);
  const history = await sealed(
    query,
    winners.flatMap((change) => change.history ?? []),
    seal,
  );
  await deleteRows(
    query,
    byTable(cleared, ({ key }) => [key]),
  );
  await putRows(query, byTable(writes, ({ rows }) => rows).set(TABLES.history, history));
  const erased = winners.flatMap(({ removeRuns = [] }) => removeRuns.map(({ id }) => encodeKey(id)));
  if (erased.length > 0) await query(ERASE, [ERASED, erased]);
  return accepted;
}

/** Adds all of one change's writes to those before it, or none. */
function stage(writes: Write[], staged: Map<string, Write>, stored: Map<string, Row>): boolean {
  const own = new Map<string, Write>();
  for (const write of writes) {
    const place = placeOf(write.table, write.key);
    const earlier = own.get(place) ?? staged.get(place);
    if (!holds(write, earlier ? earlier.rows[0] : stored.get(place))) return false;
    own.set(place, write);
  }
  for (const [place, write] of own) staged.set(place, write);
  return true;
}

function holds({ expects }: Write, row: Row | undefined): boolean {
  if (expects === null) return row === undefined;
  return Object.entries(expects ?? {}).every(([column, value]) => row?.[column] === value);
}

function byTable(writes: Write[], rowsOf: (write: Write) => Row[]): RowsByTable {
  const tables = [...new Set(writes.map(({ table }) => table))];
  return new Map(tables.map((table) => [table, writes.filter((write) => write.table === table).flatMap(rowsOf)]));
}

async function sealed(query: Query, entries: HistoryEntry[], sealer: Sealer): Promise<Row[]> {
  if (entries.length === 0) return [];
  let { position, seal } = (await query<{ position: number; seal: string }>(HEAD))[0] ?? { position: 0, seal: "" };
  return entries.map((entry) => {
    seal = verbatim(sealer(seal, ++position, entry));
    const { tenant, runId, step, lastSeq, body } = entry;
    const run = runId === null ? null : encodeKey(runId);
    return { position, tenant: encodeKey(tenant), run_id: run, step, last_seq: lastSeq, seal, body: verbatim(body) };
  });
}
