import type { ReactNode } from "react";
import type { RunStatus, RunSummary } from "../../../schemas/run.ts";
import { hrefOf } from "../state/route.ts";
import { Badge, StatusBadge } from "../ui/badge.tsx";
import { RelativeTime } from "../ui/time.tsx";
import { shortId } from "../ui/wording.ts";

export const RUN_STATUSES: RunStatus[] = ["running", "paused", "failed", "completed", "cancelled"];
export const REFRESH_MS = 3000;

/** Where a run stands, or how it ended. */
export function placeOf({ status, currentNodes, outcome, error }: RunSummary): string {
  if (status === "failed") return `${error?.code} at ${error?.nodeId}`;
  if (status === "completed") return `Ended ${outcome}`;
  return currentNodes.length > 0 ? `At ${currentNodes.join(", ")}` : "";
}

export function RunLink({ run }: { run: RunSummary }): ReactNode {
  return (
    <a className="run-link" href={hrefOf(["runs", run.id])}>
      <strong>{run.graphId}</strong> <code className="muted">{shortId(run.id)}</code>
    </a>
  );
}

export function RunTable({ runs }: { runs: RunSummary[] }): ReactNode {
  return (
    <table className="table run-table">
      <thead>
        <tr>
          <th>Run</th>
          <th>Status</th>
          <th className="optional">Progress</th>
          <th className="optional">Requester</th>
          <th>Started</th>
        </tr>
      </thead>
      <tbody>
        {runs.map((run) => (
          <tr key={run.id}>
            <td>
              <RunLink run={run} /> {run.parentId && <Badge>Child</Badge>} {run.trial && <Badge>Trial</Badge>}
            </td>
            <td>
              <StatusBadge status={run.status} /> {run.unresolved && <Badge tone="danger">Unknown outcome</Badge>}
            </td>
            <td className="optional muted">{placeOf(run)}</td>
            <td className="optional">{run.requester}</td>
            <td className="muted">
              <RelativeTime at={run.createdAt} />
            </td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
