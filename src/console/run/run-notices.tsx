import { Play, RotateCw } from "lucide-react";
import type { ReactNode } from "react";
import type { Graph } from "../../../schemas/graph.ts";
import type { Run } from "../../../schemas/run.ts";
import { namesIn } from "../diagram/captions.ts";
import { api } from "../state/api.ts";
import { hrefOf } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import { useAction } from "../state/use-action.ts";
import { useQuery } from "../state/use-query.ts";
import { Button } from "../ui/button.tsx";
import { ErrorNotice, Notice } from "../ui/notice.tsx";
import { Text } from "../ui/value.tsx";
import { UnknownCallNotice } from "./unknown-call.tsx";

const REQUESTS_SHOWN = 3;

/** What a run needs from people now. */
export function RunNotices({ run, graph, onChange }: { run: Run; graph: Graph; onChange(): void }): ReactNode {
  const { id, status, error, parentId, unknownCalls, breakpoints } = run;
  const [isOperator, action, nameOf] = [holds(useMe(), "operator"), useAction(), namesIn(graph)];
  const command = (send: () => Promise<Run>) => (): Promise<void> => action.run(() => send().finally(onChange));
  // A plain retry declares that an unknown call did not happen, so it is never offered beside one.
  const mayRetry = isOperator && !parentId && unknownCalls.length === 0;
  return (
    <>
      {status === "failed" && error && !(error.code === "outcome_unknown" && unknownCalls.length > 0) && (
        <Notice
          tone="danger"
          title={`Failed at ${nameOf(error.nodeId)}`}
          action={
            mayRetry && (
              <Button icon={RotateCw} isBusy={action.isBusy} onClick={command(() => api.runs.retry(id))}>
                Retry
              </Button>
            )
          }
        >
          <Text>{error.message}</Text> <code>{error.code}</code>
          {parentId ? (
            <p>
              A child run is retried from <a href={hrefOf(["runs", parentId])}>its parent</a>.
            </p>
          ) : (
            !isOperator && <p>An operator can retry it.</p>
          )}
        </Notice>
      )}
      {unknownCalls.map((call) => (
        <UnknownCallNotice
          key={call.id}
          runId={id}
          call={call}
          maySettle={isOperator && !parentId}
          onChange={onChange}
        />
      ))}
      {breakpoints.map(({ nodeId, when }) => (
        <Notice
          key={nodeId}
          tone="accent"
          title={`At a breakpoint ${when} ${nameOf(nodeId)}`}
          action={
            isOperator && (
              <Button icon={Play} isBusy={action.isBusy} onClick={command(() => api.runs.continue(id, { nodeId }))}>
                Continue
              </Button>
            )
          }
        />
      ))}
      <ErrorNotice error={action.error} />
      {(status === "paused" || status === "running") && <Waiting run={run} />}
    </>
  );
}

function Waiting({ run }: { run: Run }): ReactNode {
  const query = { runId: run.id, status: "pending", limit: REQUESTS_SHOWN } as const;
  const { data } = useQuery(query, () => api.approvals.list(query), { revision: run.step });
  if (!data?.items.length) return null;
  return (
    <Notice tone="accent">
      <strong>Waiting for a decision on </strong>
      {data.items.map(({ id, title }, index) => (
        <span key={id}>
          {index > 0 && "; "}
          <a href={hrefOf(["inbox", id])}>
            <Text>{title}</Text>
          </a>
        </span>
      ))}
      {data.next && "; and more"}
    </Notice>
  );
}
