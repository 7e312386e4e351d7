import { ExternalLink } from "lucide-react";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { api } from "../state/api.ts";
import { Button } from "../ui/button.tsx";
import { FormDialog } from "../ui/dialog.tsx";
import { ErrorNotice } from "../ui/notice.tsx";

/** Nothing is loaded or sent until someone has read where it goes and agreed. */
export function OpenInspector({ runId }: { runId: string }): ReactNode {
  const url = document.documentElement.dataset.inspector;
  const [isAsking, setAsking] = useState(false);
  const [state, setState] = useState(false);
  const [error, setError] = useState<unknown>();
  const feeding = useRef<AbortController>(null);
  useEffect(() => () => feeding.current?.abort(), []);
  if (!url) return null;

  const open = async (): Promise<void> => {
    const [{ createInspector }, { INSPECTOR_OPTIONS, inspectRun }] = await Promise.all([
      import("@statelyai/inspect"),
      import("../../inspect/inspect-run.ts"),
    ]);
    const page = window.open(url, "_blank");
    if (!page) throw new Error("The browser has blocked the inspector's window. Allow pop-ups for this site.");
    feeding.current?.abort();
    feeding.current = new AbortController();
    const { origin } = new URL(url);
    let connection: AbortController | undefined;
    feeding.current.signal.addEventListener("abort", () => connection?.abort());
    // The package's own browser adapter posts to any origin, and takes any window's word that it is the inspector.
    const onMessage = (message: MessageEvent): void => {
      if (message.source !== page || message.origin !== origin || message.data?.type !== "@statelyai.connected") return;
      connection?.abort();
      const own = new AbortController();
      connection = own;
      const send = (event: unknown): void => {
        if (page.closed) own.abort();
        if (!own.signal.aborted) page.postMessage(event, origin);
      };
      const inspector = createInspector({ send }, INSPECTOR_OPTIONS);
      inspectRun(api, runId, inspector, { state, follow: true, signal: own.signal }).catch(setError);
    };
    addEventListener("message", onMessage, { signal: feeding.current.signal });
    setError(undefined);
  };

  return (
    <>
      <Button icon={ExternalLink} onClick={() => setAsking(true)}>
        Open in Stately Inspector
      </Button>
      <ErrorNotice error={error} />
      {isAsking && (
        <FormDialog
          title="Open in Stately Inspector"
          submitLabel="Open"
          onSubmit={open}
          onClose={() => setAsking(false)}
        >
          <p>
            A page at <strong>{new URL(url).host}</strong> will be given this run’s machine and the path that it takes,
            for as long as you stay on this page.
          </p>
          <label className="row">
            <input type="checkbox" checked={state} onChange={({ target }) => setState(target.checked)} />
            Also send its values, prompts and people
          </label>
        </FormDialog>
      )}
    </>
  );
}
