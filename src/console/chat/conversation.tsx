import { LoaderCircle, Wrench } from "lucide-react";
import { type ReactNode, useEffect, useRef } from "react";
import { isObject, type JsonObject, own } from "../../../schemas/json.ts";
import type { Run } from "../../../schemas/run.ts";
import { RequestView } from "../request/request-view.tsx";
import { useRun } from "../run/use-run.ts";
import { api } from "../state/api.ts";
import { hrefOf } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { Notice } from "../ui/notice.tsx";
import { Loaded } from "../ui/states.tsx";
import { Text, Value } from "../ui/value.tsx";

interface ConversationProps {
  id: string;
  field: string;
  /** What is known of the run before it has been read here. */
  first: Run | undefined;
  onRead(run: Run): void;
}

export function Conversation({ id, field, first, onRead }: ConversationProps): ReactNode {
  const live = useRun(id);
  const run = live.run ?? first;
  useEffect(() => live.run && onRead(live.run), [live.run, onRead]);
  const query = { runId: id, status: "pending", limit: 10 } as const;
  const requests = useQuery(query, () => api.approvals.list(query), { revision: run?.step });
  const end = useRef<HTMLParagraphElement>(null);
  // biome-ignore lint/correctness/useExhaustiveDependencies: each of these makes the conversation longer
  useEffect(() => void end.current?.scrollIntoView({ block: "nearest" }), [run?.step, live.writing, requests.data]);

  return (
    <Loaded query={{ data: run, error: live.error, reload: live.reload }}>
      {({ state, status, error, step }) => (
        <div className="stack chat-log">
          <div className="stack" role="log" aria-label="Conversation" aria-busy={status === "running"}>
            {[own(state, field)]
              .flat()
              .filter(isObject)
              .map((message, index) => (
                // biome-ignore lint/suspicious/noArrayIndexKey: messages need not have ids
                <Message key={index} message={message} />
              ))}
            {live.writing.map(({ nodeId, text }) => (
              <Message key={nodeId} message={{ role: "assistant", content: text }} />
            ))}
          </div>
          {requests.data?.items.map((request) => (
            <RequestView key={request.id} id={request.id} revision={step} isBrief onDecided={live.reload} />
          ))}
          {error && (
            <Notice tone="danger" title="This turn failed.">
              {error.message}
            </Notice>
          )}
          <p ref={end} className="row muted small chat-end">
            {status === "running" && <LoaderCircle className="spin" role="img" aria-label="Working" />}
            {status === "paused" && "Waiting."}
            <a href={hrefOf(["runs", id])}>Open this turn's run</a>
          </p>
        </div>
      )}
    </Loaded>
  );
}

function Message({ message: { role, name, content, toolCalls } }: { message: JsonObject }): ReactNode {
  const aside = (title: string, value: JsonObject[string] | undefined): ReactNode => (
    <details className="chat-aside small">
      <summary className="row muted">
        <Wrench /> {title}
      </summary>
      <Value value={value} />
    </details>
  );
  if (role !== "user" && role !== "assistant")
    return aside(role === "tool" ? `Result of ${name ?? "a call"}` : "Instructions", content);
  const calls = Array.isArray(toolCalls) ? toolCalls.filter(isObject) : [];
  return (
    <>
      {content && (
        <div className="chat-message" data-role={role}>
          <span className="visually-hidden">{role === "user" ? "You: " : "Assistant: "}</span>
          {typeof content === "string" ? <Text>{content}</Text> : <Value value={content} />}
        </div>
      )}
      {calls.length > 0 &&
        aside(
          `Called ${calls.map((call) => call.name).join(", ")}`,
          calls.map(({ args = null }) => args),
        )}
    </>
  );
}
