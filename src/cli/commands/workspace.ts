import { writeFile } from "node:fs/promises";
import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import { isObject } from "../../../schemas/json.ts";
import { type ImportedItem, MAX_WORKSPACE_BYTES } from "../../../schemas/workspace.ts";
import { connect } from "../connect.ts";
import { weakeningLines } from "../format.ts";
import type { ConnectionOptions } from "../options.ts";
import { note, print, show } from "../output.ts";
import { readDocument } from "../read-input.ts";
import { UsageError } from "../report-error.ts";
import { publish } from "./publish.ts";

export async function exportWorkspace(
  graph: string | undefined,
  options: ConnectionOptions & { out?: string },
): Promise<void> {
  const workspace = await connect(options, {}, ({ api }) => api.workspace.export({ graph }));
  const text = JSON.stringify(workspace, null, options.json ? undefined : 2);
  const { out } = options;
  if (out === undefined) {
    for (const line of text.split("\n")) print(line);
    return;
  }
  await writeFile(out, `${text}\n`).catch((cause: unknown) => {
    throw new CountersignError("invalid_file", `${out} cannot be written: ${messageOf(cause)}.`, { cause });
  });
  const { graphs, drafts, profiles } = workspace;
  note(`Wrote ${out}. Graphs: ${graphs.length}. Drafts: ${drafts.length}. Profiles: ${profiles.length}.`);
}

export async function importWorkspace(file: string, options: ConnectionOptions & { dryRun?: boolean }): Promise<void> {
  // The engine applies its own limit, to the file without its spaces.
  const document = await readDocument(file, { maxRequestBytes: 4 * MAX_WORKSPACE_BYTES });
  const { dryRun } = options;
  if (file !== "-" && isObject(document) && "nodes" in document) {
    if (dryRun) throw new UsageError(`${file} is a single graph. Check it with: countersign validate`);
    return publish([file], options);
  }
  const imported = await connect(options, { creates: dryRun ? "in memory" : true, tools: true }, ({ api }) =>
    api.workspace.import(document, { dryRun }),
  );
  const count = (outcome: string): number => imported.items.filter((item) => item.outcome === outcome).length;
  const lines = imported.items
    .filter(({ outcome }) => outcome !== "unchanged")
    .flatMap((item) => [lineOf(item, dryRun), ...weakeningLines(item.weakenings)]);
  const totals = `${count("added")} ${dryRun ? "to add" : "added"}, ${count("unchanged")} unchanged, ${count("kept")} kept.`;
  show(options, imported, [...lines, totals]);
}

function lineOf({ kind, id, version, outcome }: ImportedItem, dryRun: boolean | undefined): string {
  const what = kind === "version" ? `version ${version} of ${id}` : `the ${kind} ${id}`;
  if (outcome === "kept") return `kept ${what} as it is here; the file's differs`;
  return `${dryRun ? "would add" : "added"} ${what}`;
}
