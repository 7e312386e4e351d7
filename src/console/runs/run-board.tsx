import type { ReactNode } from "react";
import type { RunQuery, RunStatus } from "../../../schemas/run.ts";
import { api } from "../state/api.ts";
import { hrefWith } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { StatusBadge } from "../ui/badge.tsx";
import { Loaded } from "../ui/states.tsx";
import { RelativeTime } from "../ui/time.tsx";
import { placeOf, REFRESH_MS, RUN_STATUSES, RunLink } from "./run-table.tsx";

const COLUMN_SIZE = 20;

export function RunBoard({ filter }: { filter: RunQuery }): ReactNode {
  const read = async (status: RunStatus) => ({
    status,
    ...(await api.runs.list({ ...filter, status, limit: COLUMN_SIZE })),
  });
  const columns = useQuery(filter, () => Promise.all(RUN_STATUSES.map(read)), { everyMs: REFRESH_MS });
  return (
    <Loaded query={columns}>
      {(all) => (
        <div className="board">
          {all.map(({ status, items, next }) => (
            <section key={status} className="board-column stack tight">
              <h2 className="row">
                <StatusBadge status={status} />
                <span className="muted small number">
                  {items.length}
                  {next && "+"}
                </span>
              </h2>
              {items.map((run) => (
                <div key={run.id} className="card board-card">
                  <RunLink run={run} />
                  <p className="small">{placeOf(run)}</p>
                  <p className="muted small">
                    {run.requester} · <RelativeTime at={run.updatedAt} />
                  </p>
                </div>
              ))}
              {items.length === 0 && <p className="muted small">No runs.</p>}
              {next && <a href={hrefWith({ view: null, status })}>See all</a>}
            </section>
          ))}
        </div>
      )}
    </Loaded>
  );
}
