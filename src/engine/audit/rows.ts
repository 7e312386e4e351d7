import { messageOf } from "../../../schemas/errors.ts";
import { canonicalJson, type Json } from "../../../schemas/json.ts";
import { DELEGATION } from "../people/delegations.ts";
import type { RunRecord } from "../ports/records.ts";
import type { Slice, Store } from "../ports/store.ts";
import { type StepBody, stepsBetween } from "../runs/history.ts";
import { applyEdits } from "../runs/patch.ts";
import { scan } from "./scan.ts";
import { rowName, rowSeal } from "./seal.ts";

const MAX_REREADS = 5;

/** Compares the rows that are there with the digests that history last recorded for them, by name. */
export function rowProblems(
  found: Map<string, string>,
  recorded: ReadonlyMap<string, string>,
  owner: string,
): string[] {
  return [...new Set([...found.keys(), ...recorded.keys()])].flatMap((name) => {
    if (found.get(name) === recorded.get(name)) return [];
    const fault = !found.has(name)
      ? "has been removed"
      : recorded.has(name)
        ? "has been changed"
        : "is not in the history";
    return `${owner}: the stored ${name} ${fault}.`;
  });
}

/** The digests of a tenant's versions, users, keys and delegations. */
export async function adminRows(store: Store, tenant: string): Promise<Map<string, string>> {
  const rows = new Map<string, string>();
  const byId = <Row extends { id: string }>(read: (slice: Slice) => Promise<Row[]>): AsyncGenerator<Row> =>
    scan(read, ({ id }) => id);
  for await (const user of byId((slice) => store.listUsers(tenant, slice)))
    rows.set(rowName("user", user.id), rowSeal(user));
  for await (const key of byId((slice) => store.listKeys(tenant, slice)))
    rows.set(rowName("key", key.id), rowSeal(key));
  for await (const item of byId((slice) => store.listItems(tenant, DELEGATION, slice))) {
    rows.set(rowName("delegation", item.id), rowSeal(item));
  }
  for await (const { id } of byId((slice) => store.listGraphs(tenant, slice))) {
    for await (const { version } of scan(
      (slice: Slice<number>) => store.listVersions(tenant, id, slice),
      (row) => row.version,
    )) {
      rows.set(rowName("version", `${id}@${version}`), rowSeal(await store.getVersion(tenant, id, version)));
    }
  }
  return rows;
}

/** Checks a run's row, requests and checkpoint against its history. A run that moves meanwhile is read again. */
export async function runProblems(store: Store, first: RunRecord): Promise<string[]> {
  let record = first;
  for (let reads = 1; ; reads++) {
    const problems = await compareRun(store, record).catch((error) => [`Run ${record.id}: ${messageOf(error)}.`]);
    const now = problems.length > 0 ? await store.getRun(record.tenant, record.id) : undefined;
    // Retention may have removed it meanwhile. A removal of any other kind shows in the chain.
    if (!now) return [];
    if (now.step === record.step) return problems;
    if (reads === MAX_REREADS) return [`Run ${record.id} kept changing, so its rows could not be checked.`];
    record = now;
  }
}

async function compareRun(store: Store, record: RunRecord): Promise<string[]> {
  const { tenant, id, step } = record;
  const owner = `Run ${id}`;
  const found = new Map([[rowName("run"), rowSeal(record)]]);
  const run = { id, rootId: record.lineage[0] ?? id };
  for await (const row of scan(
    (slice: Slice) => store.listRequests(tenant, { ...slice, run }),
    (row) => row.request.id,
  )) {
    if (row.lineage.at(-1) === id) found.set(rowName("request", row.request.id), rowSeal(row));
  }
  const checkpoint = await store.getCheckpoint(tenant, id);
  const later = await store.listSteps(tenant, id, { after: step, limit: 1 });

  const recorded = new Map<string, string>();
  let document: Json = null;
  let checkpointFits = !checkpoint;
  for await (const entry of stepsBetween(store, record, 0, step)) {
    const { edits, rows } = JSON.parse(entry.body) as StepBody;
    for (const [name, seal] of Object.entries(rows)) recorded.set(name, seal);
    if (!checkpoint || entry.step > checkpoint.step) continue;
    document = applyEdits(document, edits);
    if (entry.step === checkpoint.step)
      checkpointFits = canonicalJson(document) === canonicalJson(JSON.parse(checkpoint.body));
  }
  return [
    ...rowProblems(found, recorded, owner),
    ...(checkpointFits ? [] : [`${owner}: the stored checkpoint has been changed.`]),
    ...(later.length > 0 ? [`${owner}: it has been set back to step ${step}.`] : []),
  ];
}
