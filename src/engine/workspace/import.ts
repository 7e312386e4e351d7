import { canonicalJson, type JsonObject } from "../../../schemas/json.ts";
import type { ImportedItem, Workspace } from "../../../schemas/workspace.ts";
import { type Door, timestamp } from "../api/door.ts";
import { archiveKey } from "../archive.ts";
import { adminEntry, rowName } from "../audit/seal.ts";
import { unlessDeleted } from "../drafts.ts";
import type { DraftRecord, Item } from "../ports/records.ts";
import type { Change } from "../ports/store.ts";
import { findProfile, PROFILE } from "../profiles.ts";
import { invalidGraph } from "../programs.ts";
import { weakeningsSince } from "../weakenings.ts";
import { VersionCheck } from "./versions.ts";

const MAX_PROBLEMS = 100;

/** The one commit that imports a file. Everything in it must be new, so it conflicts sooner than overwrite. */
export async function planImport(door: Door, file: Workspace): Promise<{ items: ImportedItem[]; change: Change }> {
  const { actor, store } = door;
  const { tenant } = actor;
  const versions = new VersionCheck(door);
  await versions.check(file.graphs);
  if (versions.problems.length > 0) {
    throw invalidGraph("Nothing was imported", { ok: false, diagnostics: versions.problems.slice(0, MAX_PROBLEMS) });
  }

  const at = timestamp(door);
  const stamp = { updatedBy: actor.user, updatedAt: at };
  const records = versions.added.map(({ record }) => record);
  const highest = new Map(file.graphs.map(({ id, versions }) => [id, versions.length]));
  const items: ImportedItem[] = [];
  for (const item of versions.items) {
    const { id, version } = item;
    const next =
      version === highest.get(id) && records.find((record) => record.id === id && record.version === version);
    const weakenings = next ? await weakeningsSince(door, await store.getVersion(tenant, id), next, records) : [];
    items.push(weakenings.length > 0 ? { ...item, weakenings } : item);
  }
  const history = versions.added.map(({ record, given: { publishedBy, publishedAt } }) => {
    const { id, version, digest } = record;
    const event = { event: "graph_published", graphId: id, version, digest, imported: { publishedBy, publishedAt } };
    return adminEntry(actor, at, event, { [rowName("version", `${id}@${version}`)]: record });
  });
  const reviseItems: Item[] = [];
  const newGraphs = new Set(versions.added.filter(({ record }) => record.version === 1).map(({ record }) => record.id));
  for (const { id } of file.graphs.filter(({ id, archived }) => archived && newGraphs.has(id))) {
    reviseItems.push({ ...archiveKey(tenant, id), revision: 1, value: { at } });
    history.push(adminEntry(actor, at, { event: "graph_archived", graphId: id }, {}));
  }
  for (const profile of file.profiles) {
    const { name: id } = profile;
    const here = await findProfile(store, tenant, id);
    const value = { ...profile, ...stamp } as JsonObject;
    items.push({ kind: "profile", id, outcome: outcomeOf(here && { ...here, ...stamp }, value) });
    if (here) continue;
    reviseItems.push({ tenant, kind: PROFILE, id, revision: 1, value });
    history.push(adminEntry(actor, at, { event: "profile_saved", profile: id }, {}));
  }
  const drafts: DraftRecord[] = [];
  for (const { id, graph, basedOn = 0 } of file.drafts) {
    const last = await store.getDraft(tenant, id);
    const here = unlessDeleted(last);
    items.push({ kind: "draft", id, outcome: outcomeOf(here?.graph, graph) });
    if (here) continue;
    // Its editors cannot have known a version that the file lacks.
    const known = Math.min(basedOn, highest.get(id) ?? 0);
    drafts.push({ tenant, id, revision: (last?.revision ?? 0) + 1, basedOn: known, graph, ...stamp });
  }
  return { items, change: { versions: records, reviseItems, drafts, history } };
}

function outcomeOf(here: object | undefined, given: object): ImportedItem["outcome"] {
  if (!here) return "added";
  return canonicalJson(here) === canonicalJson(given) ? "unchanged" : "kept";
}
