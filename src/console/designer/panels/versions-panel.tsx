import { History } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { JsonObject } from "../../../../schemas/json.ts";
import { api } from "../../state/api.ts";
import { announce } from "../../state/toasts.ts";
import { useQuery } from "../../state/use-query.ts";
import { Badge } from "../../ui/badge.tsx";
import { Button } from "../../ui/button.tsx";
import { FormDialog } from "../../ui/dialog.tsx";
import { ErrorNotice } from "../../ui/notice.tsx";
import { Empty, Loaded, Loading } from "../../ui/states.tsx";
import { formatMoment } from "../../ui/time.tsx";
import { useDesign, useEditor } from "../context.ts";
import { allPages } from "../graph-list.ts";
import { Difference } from "./difference.tsx";

export function VersionsPanel(): ReactNode {
  const id = useEditor(({ board }) => board.graph.id);
  const current = useDesign().graphs.find((graph) => graph.id === id)?.published?.version;
  const versions = useQuery([id, current], async () =>
    current ? allPages((query) => api.graphs.versions(id, query)) : [],
  );
  const [restoring, setRestoring] = useState<number>();
  if (!current) {
    return (
      <Empty icon={History} title="Not published yet">
        Each version that is published is listed here.
      </Empty>
    );
  }
  return (
    <Loaded query={versions}>
      {(items) => (
        <>
          <ol className="design-parts" aria-label="Versions">
            {items.map(({ version, publishedBy, publishedAt }, index) => (
              <li key={version} className="row">
                <div className="grow">
                  <h2 className="row">
                    Version {version} {index === 0 && <Badge tone="success">Current</Badge>}
                  </h2>
                  <p className="field-note">
                    {publishedBy}, {formatMoment(publishedAt)}
                  </p>
                </div>
                <Button aria-label={`Restore version ${version}`} onClick={() => setRestoring(version)}>
                  Restore
                </Button>
              </li>
            ))}
          </ol>
          {restoring && <RestoreDialog id={id} version={restoring} onClose={() => setRestoring(undefined)} />}
        </>
      )}
    </Loaded>
  );
}

export function RestoreDialog({ id, version, onClose }: { id: string; version: number; onClose(): void }): ReactNode {
  const { editor } = useDesign();
  const { data, error } = useQuery([id, version], async () =>
    api.graphs.compare({ graph: (await api.graphs.get(id, version)).graph as JsonObject }),
  );
  const restore = async (): Promise<void> => {
    if (editor.isFrozen) throw new Error("Unlock the canvas first.");
    editor.edit((await api.graphs.get(id, version)).graph, { select: {} });
    editor.saver.rebase(Math.max(version, data?.version ?? editor.saver.basedOn.get()), editor.board.graph);
    announce(`The draft is now as version ${version} was`);
  };
  return (
    <FormDialog
      title={`Restore version ${version}`}
      isWide
      submitLabel="Restore as the draft"
      onSubmit={restore}
      onClose={onClose}
    >
      <p className="muted">
        It takes the draft's place, which Undo brings back. Runs are not affected until you publish it.
      </p>
      {error ? <ErrorNotice error={error} /> : !data && <Loading />}
      {!!data?.changes.length && (
        <>
          <h3>Compared with version {data.version}, the current one</h3>
          <Difference comparison={data} />
        </>
      )}
    </FormDialog>
  );
}
