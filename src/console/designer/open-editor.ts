import type { CatalogKind } from "../../../schemas/catalog.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Draft, Graph } from "../../../schemas/graph.ts";
import { api } from "../state/api.ts";
import { DraftSaver, ifFound } from "./draft-saver.ts";
import { contentKey, Editor } from "./editor.ts";
import { asDrawable } from "./model/drawable.ts";

export type Opened = { editor: Editor } | { undrawable: Draft; problem: unknown };

/** Editors that were left with changes still to save. Coming back finds them as they were. */
const unsaved = new Map<string, Editor>();

addEventListener("beforeunload", (event) => {
  if ([...unsaved.values()].some(({ saver }) => saver.state.get().status !== "saved")) event.preventDefault();
});

/** Opens a graph's draft, or its current version if it has none. Nothing is saved until something is changed. */
export async function openEditor(owner: string, id: string, kinds: CatalogKind[]): Promise<Opened> {
  const key = JSON.stringify([owner, id]);
  const left = unsaved.get(key);
  if (left) return { editor: left };
  const [draft, version] = await Promise.all([ifFound(api.drafts.get(id)), ifFound(api.graphs.get(id))]);
  let graph: Graph | undefined = version?.graph;
  try {
    if (draft) graph = asDrawable({ ...draft.graph, id });
  } catch (problem) {
    return { undrawable: draft as Draft, problem };
  }
  if (!graph) throw new CountersignError("not_found", `There is no graph or draft "${id}".`);

  const isBehind = draft && version && contentKey(version.graph) !== contentKey(graph);
  const basedOn = isBehind ? draft.basedOn : (version?.version ?? 0);
  const editor = new Editor(
    graph,
    kinds,
    await api.graphs.analyze(graph),
    new DraftSaver(api.drafts, id, draft?.revision ?? 0, basedOn),
  );
  editor.saver.state.subscribe(({ status }) => (status === "saved" ? unsaved.delete(key) : unsaved.set(key, editor)));
  return { editor };
}
