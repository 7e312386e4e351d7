import { MessagesSquare, SendHorizontal } from "lucide-react";
import { type KeyboardEvent, type ReactNode, type SyntheticEvent, useState } from "react";
import type { JsonObject } from "../../../schemas/json.ts";
import type { Run } from "../../../schemas/run.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { inputSchemaOf } from "../form/schema-shape.ts";
import { api } from "../state/api.ts";
import { randomKey } from "../state/random-key.ts";
import { hrefOf, navigate } from "../state/route.ts";
import { useAction } from "../state/use-action.ts";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { Card } from "../ui/page.tsx";
import { Empty } from "../ui/states.tsx";
import type { ChatGraph } from "./chat-graphs.ts";
import { Conversation } from "./conversation.tsx";

const newDraft = (text = ""): { text: string; key: string } => ({ text, key: randomKey() });

/** Each message starts a run in one thread. The URL names the latest, whose state holds the whole conversation. */
export function Thread({ graph, field, runId }: ChatGraph & { runId: string | undefined }): ReactNode {
  const [known, setKnown] = useState<Run>();
  const run = known?.id === runId ? known : undefined;
  const [draft, setDraft] = useState(() => newDraft());
  const [opening, setOpening] = useState<JsonObject>({});
  const action = useAction();
  const needed = (graph.stateSchema ?? []).filter(
    (each) => each.required && each.name !== field && each.default === undefined,
  );
  const isBusy = runId !== undefined && (!run || run.status === "running" || run.status === "paused");

  const send = (event: SyntheticEvent): void => {
    event.preventDefault();
    if (isBusy || draft.text.trim() === "") return;
    void action.run(async () => {
      const input = { ...(run ? {} : opening), [field]: [{ role: "user", content: draft.text }] };
      const started = await api.runs.start(
        { graph: graph.id, threadId: run?.threadId ?? draft.key, input },
        { idempotencyKey: draft.key },
      );
      setKnown(started);
      setDraft(newDraft());
      navigate(hrefOf(["chat", graph.id], { run: started.id }), { replace: run !== undefined });
    });
  };
  const sendOnEnter = (event: KeyboardEvent<HTMLTextAreaElement>): void => {
    if (event.key !== "Enter" || event.shiftKey || event.nativeEvent.isComposing) return;
    event.preventDefault();
    event.currentTarget.form?.requestSubmit();
  };

  return (
    <>
      {runId ? (
        <Conversation key={runId} id={runId} field={field} first={run} onRead={setKnown} />
      ) : (
        <Empty icon={MessagesSquare} title={graph.name ?? graph.label ?? graph.id}>
          {graph.description ?? "Write a message to begin."}
        </Empty>
      )}
      <form className="chat-composer stack tight" onSubmit={send}>
        {!runId && needed.length > 0 && (
          <Card>
            <SchemaForm schema={inputSchemaOf(needed)} value={opening} onChange={setOpening} />
          </Card>
        )}
        <ErrorNotice error={action.error} />
        <div className="field-item">
          <textarea
            className="input"
            aria-label="Message"
            placeholder="Write a message"
            value={draft.text}
            onChange={({ target }) => setDraft(newDraft(target.value))}
            onKeyDown={sendOnEnter}
          />
          <Button type="submit" variant="primary" icon={SendHorizontal} disabled={isBusy} isBusy={action.isBusy}>
            Send
          </Button>
        </div>
      </form>
    </>
  );
}
