import { useSelector } from "@xstate/store-react";
import { type ReactNode, useState } from "react";
import { messageOf } from "../../../schemas/errors.ts";
import { api } from "../state/api.ts";
import { useAction } from "../state/use-action.ts";
import { Button } from "../ui/button.tsx";
import { ErrorNotice, Notice } from "../ui/notice.tsx";
import { formatMoment } from "../ui/time.tsx";
import { useDesign } from "./context.ts";
import { asDrawable } from "./model/drawable.ts";
import { RestoreDialog } from "./panels/versions-panel.tsx";

interface NoticesProps {
  id: string;
  onChange(): void;
}

/** What a designer must know before going on. */
export function Notices({ id, onChange }: NoticesProps): ReactNode {
  const { editor, graphs } = useDesign();
  const saving = useSelector(editor.saver.state, (state) => state);
  const published = graphs.find((graph) => graph.id === id)?.published;
  const basedOn = useSelector(editor.saver.basedOn, (version) => version);
  const [restoring, setRestoring] = useState<number>();
  const action = useAction();
  const theirs = saving.status === "conflict" ? saving.theirs : undefined;
  const takeTheirs = async (): Promise<void> => {
    if (theirs) editor.adopt({ ...asDrawable(theirs.graph), id });
    editor.saver.settle("theirs");
  };
  return (
    <>
      {saving.status === "conflict" && (
        <Notice
          tone="warning"
          title={
            theirs
              ? `${theirs.updatedBy} saved this draft while you had it open (${formatMoment(theirs.updatedAt)}).`
              : "Someone deleted this draft while you had it open."
          }
          action={
            <>
              {theirs && <Button onClick={() => action.run(takeTheirs)}>Load theirs</Button>}
              <Button onClick={() => editor.saver.settle("mine")}>
                {theirs ? "Replace theirs with mine" : "Save mine again"}
              </Button>
            </>
          }
        >
          Your changes are not being saved.
        </Notice>
      )}
      {saving.status === "failed" && (
        <Notice
          tone="danger"
          title="The draft is not saved."
          action={<Button onClick={() => editor.saver.flush()}>Try again</Button>}
        >
          {messageOf(saving.error)}
        </Notice>
      )}
      {published?.archivedAt && (
        <Notice
          action={<Button onClick={() => action.run(() => api.graphs.unarchive(id).then(onChange))}>Unarchive</Button>}
        >
          This graph is archived, so no run of it can be started.
        </Notice>
      )}
      {published && published.version > basedOn && (
        <Notice
          tone="accent"
          action={
            <>
              <Button onClick={() => setRestoring(published.version)}>Start from version {published.version}</Button>
              <Button onClick={() => editor.saver.rebase(published.version, editor.board.graph)}>Keep the draft</Button>
            </>
          }
        >
          {published.publishedBy} published version {published.version} after this draft was begun.
        </Notice>
      )}
      {restoring && <RestoreDialog id={id} version={restoring} onClose={() => setRestoring(undefined)} />}
      <ErrorNotice error={action.error} onDismiss={action.dismissError} />
    </>
  );
}
