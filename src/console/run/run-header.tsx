import { Ban, ChevronRight } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Graph } from "../../../schemas/graph.ts";
import type { Run } from "../../../schemas/run.ts";
import { EvaluationActions } from "../evaluation/run-actions.tsx";
import { RepairActions } from "../repair/repair-actions.tsx";
import { api } from "../state/api.ts";
import { hrefOf } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import { Badge, StatusBadge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { FormDialog } from "../ui/dialog.tsx";
import { formatMoment } from "../ui/time.tsx";
import { formatNumber } from "../ui/wording.ts";
import type { History } from "./history.ts";
import { OpenInspector } from "./inspector.tsx";

export function RunHeader({
  run,
  graph,
  tokens,
  onChange,
}: {
  run: Run;
  graph: Graph;
  tokens: History["tokens"];
  onChange(): void;
}): ReactNode {
  const { id, graphId, graphVersion, status, outcome, requester, createdAt, parentId, parentNodeId, trial, forkOf } =
    run;
  return (
    <header className="page-header">
      <div>
        <nav className="row muted small" aria-label="Breadcrumb">
          <a href={hrefOf(["runs"])}>Runs</a>
          <ChevronRight />
          {parentId && (
            <>
              <a href={hrefOf(["runs", parentId], { node: parentNodeId })}>Parent run</a>
              <ChevronRight />
            </>
          )}
          <code>{id}</code>
        </nav>
        <div className="row">
          <h1>{graphId}</h1>
          <StatusBadge status={status} />
          {trial && <Badge>Trial</Badge>}
        </div>
        <p className="muted">
          {graphVersion > 0 ? `Version ${graphVersion}` : "A draft"}, started by <strong>{requester}</strong>,{" "}
          {formatMoment(createdAt)}.
          {forkOf && (
            <>
              {" "}
              Forked from <a href={hrefOf(["runs", forkOf.runId], { step: forkOf.step })}>another run</a>.
            </>
          )}
          {outcome && ` Ended ${outcome}.`}
          {tokens.input + tokens.output > 0 &&
            ` Tokens: ${formatNumber(tokens.input)} in, ${formatNumber(tokens.output)} out.`}
        </p>
      </div>
      <RunActions run={run} graph={graph} onChange={onChange} />
    </header>
  );
}

/** The buttons that act on the whole run, or open it elsewhere. */
function RunActions({ run, graph, onChange }: { run: Run; graph: Graph; onChange(): void }): ReactNode {
  return (
    <div className="row">
      <EvaluationActions run={run} />
      <RepairActions run={run} graph={graph} onChange={onChange} />
      <OpenInspector runId={run.id} />
      <Cancel run={run} onChange={onChange} />
    </div>
  );
}

function Cancel({ run, onChange }: { run: Run; onChange(): void }): ReactNode {
  const me = useMe();
  const [isAsking, setAsking] = useState(false);
  const isOwn = run.requester === me.user && !run.parentId && holds(me, "requester");
  if (run.status === "completed" || run.status === "cancelled" || !(isOwn || holds(me, "operator"))) return null;
  return (
    <>
      <Button icon={Ban} onClick={() => setAsking(true)}>
        Cancel run…
      </Button>
      {isAsking && (
        <FormDialog
          title="Cancel this run?"
          submitLabel="Cancel the run"
          isDangerous
          onSubmit={() => api.runs.cancel(run.id).then(onChange)}
          onClose={() => setAsking(false)}
        >
          <p>
            Its requests are withdrawn and its calls aborted. Nothing that has happened is undone, and it cannot be
            started again.
          </p>
        </FormDialog>
      )}
    </>
  );
}
