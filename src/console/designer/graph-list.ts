import type { VersionSummary } from "../../../schemas/graph.ts";
import type { Page, PageQuery } from "../../../schemas/page.ts";
import { api } from "../state/api.ts";

export interface ListedGraph {
  id: string;
  published?: VersionSummary;
  draft?: { updatedBy: string; updatedAt: string };
}

const MAX_PAGES = 10;

/** Every graph that has a version or a draft, by id. */
export async function listGraphs(): Promise<ListedGraph[]> {
  const [versions, drafts] = await Promise.all([
    allPages((query) => api.graphs.list({ ...query, includeArchived: true })),
    allPages(api.drafts.list),
  ]);
  const graphs = new Map<string, ListedGraph>(
    versions.map((published) => [published.id, { id: published.id, published }]),
  );
  for (const draft of drafts) graphs.set(draft.id, { ...graphs.get(draft.id), id: draft.id, draft });
  return [...graphs.values()].sort((a, b) => a.id.localeCompare(b.id));
}

export async function allPages<T>(read: (query: PageQuery) => Promise<Page<T>>): Promise<T[]> {
  const all: T[] = [];
  let cursor: string | undefined;
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const { items, next } = await read({ limit: 1000, cursor });
    all.push(...items);
    if (next === null) break;
    cursor = next;
  }
  return all;
}
