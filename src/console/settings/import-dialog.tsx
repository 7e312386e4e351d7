import type { ReactNode } from "react";
import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import type { ImportedItem } from "../../../schemas/workspace.ts";
import { parseDocument } from "../../graph/read/document.ts";
import { api } from "../state/api.ts";
import { announce } from "../state/toasts.ts";
import { useQuery } from "../state/use-query.ts";
import { Dialog, FormDialog } from "../ui/dialog.tsx";
import { Notice } from "../ui/notice.tsx";
import { Loading } from "../ui/states.tsx";
import { WEAKENING_CONSENT, Weakenings } from "../ui/weakenings.tsx";
import { plural } from "../ui/wording.ts";

const MAX_FILE_BYTES = 64 * 1024 * 1024;
const MAX_DEPTH = 128;

/** Shows what a file would add, or why it is refused, before anything changes. */
export function ImportDialog({ file, onClose }: { file: File; onClose(): void }): ReactNode {
  const { data, error } = useQuery("import", async () => {
    if (file.size > MAX_FILE_BYTES) throw new Error(`${file.name} is too large to be a workspace.`);
    const workspace = await parseDocument(new Uint8Array(await file.arrayBuffer()), {
      name: file.name,
      maxDepth: MAX_DEPTH,
    });
    return { workspace, ...(await api.workspace.import(workspace, { dryRun: true })) };
  });
  const title = "Import a workspace";
  if (!data) {
    return (
      <Dialog title={title} onClose={onClose}>
        {error ? <Refusal error={error} /> : <Loading />}
      </Dialog>
    );
  }
  const [added = [], kept = []] = ["added", "kept"].map((wanted) =>
    data.items.filter(({ outcome }) => outcome === wanted),
  );
  const keptNotice = kept.length > 0 && (
    <Notice tone="warning" title="These differ here, and stay as they are">
      <Items items={kept} />
    </Notice>
  );
  if (added.length === 0) {
    return (
      <Dialog title={title} onClose={onClose}>
        <Notice>There is nothing in {file.name} to add.</Notice>
        {keptNotice}
      </Dialog>
    );
  }
  const weakenings = added.flatMap(({ id, version, weakenings = [] }) =>
    weakenings.map(({ message }) => `${id}, version ${version}: ${message}`),
  );
  const submit = (): Promise<void> =>
    api.workspace.import(data.workspace).then(() => announce(`Imported ${file.name}`));
  return (
    <FormDialog title={title} submitLabel="Import" onSubmit={submit} onClose={onClose}>
      <Weakenings messages={weakenings} />
      <Notice tone="accent" title={`${plural(added.length, "item")} to add`}>
        <Items items={added} />
      </Notice>
      {added.some(({ kind }) => kind === "version") && (
        <p className="muted">New runs will follow each graph's highest version.</p>
      )}
      {keptNotice}
      {weakenings.length > 0 && (
        <label className="row">
          <input type="checkbox" required /> {WEAKENING_CONSENT}
        </label>
      )}
    </FormDialog>
  );
}

function Items({ items }: { items: ImportedItem[] }): ReactNode {
  const lines = items.map(({ kind, id, version }) => `${id}, ${kind === "version" ? `version ${version}` : kind}`);
  return <Lines lines={lines} />;
}

function Refusal({ error }: { error: unknown }): ReactNode {
  const diagnostics = error instanceof CountersignError ? error.diagnostics : undefined;
  return (
    <Notice tone="danger" title="This file cannot be imported">
      <Lines lines={diagnostics?.map(({ message }) => message) ?? [messageOf(error)]} />
    </Notice>
  );
}

function Lines({ lines }: { lines: string[] }): ReactNode {
  return (
    <ul>
      {[...new Set(lines)].map((line) => (
        <li key={line}>{line}</li>
      ))}
    </ul>
  );
}
