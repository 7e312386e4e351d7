import type { Filing, Item, ItemKey, RequestRecord, RunRecord } from "../../engine/ports/records.ts";
import type { Change, RunRemoval } from "../../engine/ports/store.ts";
import { encodeKey, encodeKeys, verbatim } from "../encoding.ts";
import { TABLES, type Table } from "./bulk.ts";
import type { Row } from "./database.ts";

/** Replaces whatever a table holds under one key. */
export interface Write {
  table: Table;
  key: Row;
  rows: Row[];
  /** Values that the stored row must have. Null: there must be none. */
  expects?: Row | null;
}

const put = (table: Table, row: Row, expects?: Row | null): Write => ({ table, key: row, rows: [row], expects });
const remove = (table: Table, key: Row, expects?: Row): Write => ({ table, key, rows: [], expects });
const revise = (table: Table, row: Row, revision: number): Write =>
  put(table, { ...row, revision }, revision === 1 ? null : { revision: revision - 1 });
const keyOf = ({ tenant, id }: { tenant: string; id: string }): Row => ({
  tenant: encodeKey(tenant),
  id: encodeKey(id),
});
const rowOf = (record: { tenant: string; id: string }): Row => ({ ...keyOf(record), record: JSON.stringify(record) });
const itemKeyOf = (key: ItemKey): Row => ({ ...keyOf(key), kind: encodeKey(key.kind) });
const itemRow = (item: Item): Row => ({ ...itemKeyOf(item), revision: item.revision, record: JSON.stringify(item) });

/** A change as rows, apart from its history and its effects. */
export function writesOf(change: Change): Write[] {
  const each = <T>(list: T[] | undefined, write: (entry: T) => Write | Write[]): Write[] => list?.flatMap(write) ?? [];
  return [
    ...each(change.receipts, (receipt) => {
      const row = { tenant: encodeKey(receipt.tenant), key: encodeKey(receipt.key), record: JSON.stringify(receipt) };
      return put(TABLES.receipts, row, null);
    }),
    ...each(change.runs, ({ record, expectedStep: step }) =>
      put(TABLES.runs, runRow(record), step === 0 ? null : { tenant: encodeKey(record.tenant), step }),
    ),
    ...each(change.versions, (record) => {
      const { tenant: _tenant, graph: _graph, pins: _pins, profiles: _profiles, ...summary } = record;
      return put(
        TABLES.versions,
        { ...rowOf(record), version: record.version, summary: JSON.stringify(summary) },
        null,
      );
    }),
    ...each(change.drafts, (draft) => {
      const { graph: _graph, ...summary } = draft;
      return revise(TABLES.drafts, { ...rowOf(draft), summary: JSON.stringify(summary) }, draft.revision);
    }),
    ...each(change.users, (user) => revise(TABLES.users, rowOf(user), user.revision)),
    ...each(change.reviseItems, (item) => revise(TABLES.items, itemRow(item), item.revision)),
    ...each(change.removeRuns, removalWrites),
    ...each(change.checkpoints, ({ runId, step, body }) =>
      put(TABLES.checkpoints, { run_id: encodeKey(runId), step, body: verbatim(body) }),
    ),
    ...each(change.requests, requestWrites),
    ...each(change.filings, filingWrite),
    ...each(change.keys, (key) =>
      put(TABLES.apiKeys, { ...rowOf(key), user_id: encodeKey(key.user), hash: encodeKey(key.hash) }),
    ),
    ...each(change.removeItems, (key) => remove(TABLES.items, itemKeyOf(key))),
    ...each(change.putItems, (item) => put(TABLES.items, itemRow(item))),
  ];
}

function runRow(run: RunRecord): Row {
  return {
    ...rowOf(run),
    step: run.step,
    status: run.status,
    graph_id: encodeKey(run.graphId),
    requester: encodeKey(run.requester),
    parent_id: run.parentId === null ? null : encodeKey(run.parentId),
    unresolved: run.unresolved ? 1 : 0,
    key: run.key ? encodeKey(run.key) : null,
  };
}

function ownerKey(tenant: string, requestId: string): Row {
  return { tenant: encodeKey(tenant), request_id: encodeKey(requestId) };
}

function requestWrites(record: RequestRecord): Write[] {
  const { tenant, lineage, audience } = record;
  const { id, status, runId } = record.request;
  const key = ownerKey(tenant, id);
  const rows = [...new Set(audience)].flatMap((name) =>
    lineage.map((run) => ({ ...key, status, name: encodeKey(name), run_id: encodeKey(run) })),
  );
  const request = {
    ...keyOf({ tenant, id }),
    status,
    root_id: encodeKey(lineage[0] ?? runId),
    lineage: encodeKeys(lineage),
    audience: encodeKeys(audience),
    record: JSON.stringify(record),
  };
  return [put(TABLES.requests, request), { table: TABLES.audiences, key, rows }];
}

function filingWrite({ tenant, requestId, places, except, text }: Filing): Write {
  const key = ownerKey(tenant, requestId);
  const shared = { ...key, excluded: encodeKeys(except), text: encodeKey(text) };
  const rows = places.map(({ queue, rank }) => ({ ...shared, queue: encodeKey(queue), rank: encodeKey(rank) }));
  return { table: TABLES.inbox, key, rows };
}

function removalWrites({ tenant, id, step, requestIds }: RunRemoval): Write[] {
  return [
    remove(TABLES.runs, keyOf({ tenant, id }), { tenant: encodeKey(tenant), step }),
    remove(TABLES.checkpoints, { run_id: encodeKey(id) }),
    ...requestIds.flatMap((requestId) => [
      remove(TABLES.requests, keyOf({ tenant, id: requestId })),
      remove(TABLES.audiences, ownerKey(tenant, requestId)),
      remove(TABLES.inbox, ownerKey(tenant, requestId)),
    ]),
  ];
}
