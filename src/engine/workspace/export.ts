import { CountersignError } from "../../../schemas/errors.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import type { Profile } from "../../../schemas/profile.ts";
import {
  MAX_WORKSPACE_BYTES,
  WORKSPACE_FORMAT,
  WORKSPACE_FORMAT_VERSION,
  type Workspace,
} from "../../../schemas/workspace.ts";
import { referencesOf } from "../../graph/children.ts";
import type { Door } from "../api/door.ts";
import { archivedAt } from "../archive.ts";
import { scan } from "../audit/scan.ts";
import { listDrafts, unlessDeleted } from "../drafts.ts";
import type { Slice } from "../ports/store.ts";
import { PROFILE, profilesOf } from "../profiles.ts";

/** Counts what goes into the file, and refuses once that is too much. */
type Weigh = <T>(part: T) => T;

/** All of a tenant's graphs, drafts and profiles, or one graph with what it needs. The same content gives the same file. */
export async function exportWorkspace(door: Door, only: string | undefined): Promise<Workspace> {
  const { store } = door;
  const { tenant } = door.actor;
  const weigh = scales();
  const drafts: Workspace["drafts"] = [];
  for (const id of only ? [only] : await idsOf((slice) => listDrafts(store, tenant, slice))) {
    const draft = unlessDeleted(await store.getDraft(tenant, id));
    if (draft) drafts.push(weigh({ id, basedOn: draft.basedOn, graph: draft.graph }));
  }
  const wanted = only
    ? [only, ...drafts.flatMap(({ graph }) => referencesOf(graph)).map(({ graph }) => graph)]
    : await idsOf((slice) => store.listGraphs(tenant, slice));
  const graphs = await readGraphs(door, wanted, weigh);
  if (only && graphs.length + drafts.length === 0) {
    throw new CountersignError("not_found", `There is no graph or draft "${only}".`);
  }

  const named = new Set(graphs.flatMap(({ versions }) => versions).flatMap(({ profiles }) => Object.keys(profiles)));
  for (const { graph } of only ? drafts : []) {
    for (const name of Object.keys(await profilesOf(store, tenant, graph))) named.add(name);
  }
  const profiles: Workspace["profiles"] = [];
  for await (const { id, value } of scan(
    (slice: Slice) => store.listItems(tenant, PROFILE, slice),
    ({ id }) => id,
  )) {
    const { updatedBy: _by, updatedAt: _at, ...profile } = value as Profile;
    if (!only || named.has(id)) profiles.push(weigh(profile));
  }
  return { format: WORKSPACE_FORMAT, formatVersion: WORKSPACE_FORMAT_VERSION, graphs, drafts, profiles };
}

/** A child is looked at again after its parent, so the file holds every pinned version even while others publish. */
async function readGraphs(
  { store, actor: { tenant } }: Door,
  ids: string[],
  weigh: Weigh,
): Promise<Workspace["graphs"]> {
  const found = new Map<string, Workspace["graphs"][number]>();
  const waiting = new Set(ids);
  for (const id of waiting) {
    waiting.delete(id);
    const entry = found.get(id) ?? { id, archived: (await archivedAt(store, tenant, id)) !== undefined, versions: [] };
    for (;;) {
      const record = await store.getVersion(tenant, id, entry.versions.length + 1);
      if (!record) break;
      const { version, graph, pins, profiles, publishedBy, publishedAt } = record;
      entry.versions.push(weigh({ version, graph: graph as JsonObject, pins, profiles, publishedBy, publishedAt }));
      found.set(id, entry);
      for (const child of referencesOf(graph)) waiting.add(child.graph);
    }
  }
  return [...found.values()].sort((a, b) => (a.id < b.id ? -1 : 1));
}

async function idsOf(read: (slice: Slice) => Promise<{ id: string }[]>): Promise<string[]> {
  const ids: string[] = [];
  for await (const { id } of scan(read, (row) => row.id)) ids.push(id);
  return ids;
}

function scales(): Weigh {
  let bytes = 0;
  return (part) => {
    bytes += Buffer.byteLength(JSON.stringify(part));
    if (bytes <= MAX_WORKSPACE_BYTES) return part;
    throw new CountersignError(
      "too_large",
      `The export is larger than ${MAX_WORKSPACE_BYTES} bytes. Export one graph at a time.`,
    );
  };
}
