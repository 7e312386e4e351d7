import { Download, Upload } from "lucide-react";
import { type ReactNode, useRef, useState } from "react";
import { api } from "../state/api.ts";
import { holds, useMe } from "../state/session.ts";
import { useAction } from "../state/use-action.ts";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { ImportDialog } from "./import-dialog.tsx";
import { Group } from "./parts.tsx";

export function WorkspaceView(): ReactNode {
  const [me, action] = [useMe(), useAction()];
  const picker = useRef<HTMLInputElement>(null);
  const [file, setFile] = useState<File>();
  const download = async (): Promise<void> => {
    const text = JSON.stringify(await api.workspace.export(), null, 2);
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([text, "\n"], { type: "application/json" }));
    link.download = `${me.tenant}.workspace.json`;
    link.click();
    URL.revokeObjectURL(link.href);
  };
  return (
    <>
      <div className="card card-body">
        <Group
          title="Export"
          description="One file with every graph and all its versions, the drafts and the agent profiles. It holds no providers, users, keys or runs."
          action={
            <Button icon={Download} isBusy={action.isBusy} onClick={() => action.run(download)}>
              Export workspace
            </Button>
          }
        >
          <ErrorNotice error={action.error} />
        </Group>
      </div>
      {holds(me, "designer") && (
        <div className="card card-body">
          <Group
            title="Import"
            description="Adds what a file holds and this workspace lacks. Each version is proved first, and nothing here is replaced."
            action={
              <Button icon={Upload} onClick={() => picker.current?.click()}>
                Import workspace
              </Button>
            }
          />
          <input
            ref={picker}
            type="file"
            accept=".json"
            hidden
            onChange={({ target }) => {
              setFile(target.files?.[0]);
              // So that choosing the same file again is a change.
              target.value = "";
            }}
          />
        </div>
      )}
      {file && <ImportDialog file={file} onClose={() => setFile(undefined)} />}
    </>
  );
}
