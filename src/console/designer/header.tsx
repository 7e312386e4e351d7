import { useSelector } from "@xstate/store-react";
import { Archive, Check, ChevronLeft, CloudAlert, Download, FlaskConical, Play, Trash2, Upload } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import { api } from "../state/api.ts";
import { hrefOf, hrefWith, navigate } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import { announce } from "../state/toasts.ts";
import { useAction } from "../state/use-action.ts";
import { Badge } from "../ui/badge.tsx";
import { Button, IconButton } from "../ui/button.tsx";
import { FormDialog } from "../ui/dialog.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { useDesign, useEditor } from "./context.ts";
import { isFrozen } from "./editor.ts";
import { downloadGraph, GRAPH_FILE_TYPES, readGraphFile } from "./files.ts";
import { PublishDialog } from "./panels/publish-dialog.tsx";

const SAVING = { saved: "Draft saved", saving: "Saving…", failed: "Not saved", conflict: "Not saved" };

/** `onChange` is called when the graph's versions or its archiving have changed. */
export function Header({ onChange }: { onChange(): void }): ReactNode {
  const { editor, graphs } = useDesign();
  const { saver } = editor;
  const graph = useEditor(({ board }) => board.graph);
  const { id } = graph;
  const published = graphs.find((listed) => listed.id === id)?.published;
  const { status } = useSelector(saver.state, (saving) => saving);
  const [dialog, setDialog] = useState<"publish" | "archive" | "delete">();
  const [picker, importing, me, isDisabled] = [
    useRef<HTMLInputElement>(null),
    useAction(),
    useMe(),
    useEditor(isFrozen),
  ];
  const close = (): void => setDialog(undefined);

  const importFile = async (file: File): Promise<void> => {
    editor.edit({ ...(await readGraphFile(file)), id }, { select: {} });
    announce(`The draft is now ${file.name}. Undo brings back what it was.`);
  };
  const deleteDraft = async (): Promise<void> => {
    if (await saver.deleteDraft(graph)) navigate(hrefOf(["designer"]));
  };

  return (
    <>
      <div className="design-header">
        <a className="button quiet icon-only" href={hrefOf(["designer"])} aria-label="All graphs" title="All graphs">
          <ChevronLeft />
        </a>
        <h1 className="truncate">{graph.label || id}</h1>
        <Badge tone={published ? "success" : "neutral"}>
          {published ? `Version ${published.version}` : "Not published"}
        </Badge>
        <span
          className="design-saving small"
          role="status"
          data-tone={status === "saved" || status === "saving" ? "neutral" : "danger"}
        >
          {(saver.hasDraft || status !== "saved") && (
            <>
              {status === "saved" ? <Check /> : status !== "saving" && <CloudAlert />} {SAVING[status]}
            </>
          )}
        </span>
        <div className="row">
          <input
            ref={picker}
            hidden
            type="file"
            accept={GRAPH_FILE_TYPES}
            onChange={({ target }) => {
              const file = target.files?.[0];
              if (file) void importing.run(() => importFile(file));
              target.value = "";
            }}
          />
          <IconButton
            icon={Upload}
            label="Import a file in place of the draft"
            disabled={isDisabled}
            onClick={() => picker.current?.click()}
          />
          <IconButton icon={Download} label="Export as a file" onClick={() => downloadGraph(graph)} />
          {saver.hasDraft && (
            <IconButton
              icon={Trash2}
              label="Delete the draft"
              disabled={status === "conflict"}
              onClick={() => setDialog("delete")}
            />
          )}
          {published && !published.archivedAt && (
            <IconButton icon={Archive} label="Archive" onClick={() => setDialog("archive")} />
          )}
          {published && !published.archivedAt && holds(me, "requester", "operator") && (
            <a className="button" href={hrefOf(["runs", "new"], { graph: id })}>
              <Play /> Run version {published.version}
            </a>
          )}
          <a className="button" href={hrefWith({ panel: "trial" })}>
            <FlaskConical /> Try
          </a>
          <Button variant="primary" disabled={status === "conflict"} onClick={() => setDialog("publish")}>
            Publish
          </Button>
        </div>
      </div>
      <ErrorNotice error={importing.error} onDismiss={importing.dismissError} />
      {dialog === "publish" && <PublishDialog graph={graph} onPublished={onChange} onClose={close} />}
      {dialog === "archive" && (
        <FormDialog
          title={`Archive ${id}`}
          submitLabel="Archive"
          onSubmit={() => api.graphs.archive(id).then(onChange)}
          onClose={close}
        >
          <p>
            Nobody can start it any more, and neither can a webhook or a schedule. Its runs are kept, and those under
            way go on. Published graphs that run it as a child still do. You can unarchive it at any time.
          </p>
        </FormDialog>
      )}
      {dialog === "delete" && (
        <FormDialog
          title="Delete the draft"
          submitLabel="Delete the draft"
          isDangerous
          onSubmit={deleteDraft}
          onClose={close}
        >
          <p>
            {published
              ? "All that has not been published is lost. The versions stay."
              : "This graph has never been published, so nothing of it will be left."}
          </p>
        </FormDialog>
      )}
    </>
  );
}
