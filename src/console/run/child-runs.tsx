import type { ReactNode } from "react";
import type { Run } from "../../../schemas/run.ts";
import { placeOf, RunLink } from "../runs/run-table.tsx";
import { api } from "../state/api.ts";
import { useRoute } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { StatusBadge } from "../ui/badge.tsx";
import { Pager } from "../ui/pager.tsx";
import { Loaded } from "../ui/states.tsx";

export function ChildRuns({ run, nameOf }: { run: Run; nameOf(id: string): string }): ReactNode {
  const query = { parentId: run.id, limit: 50, cursor: useRoute().query.get("cursor") ?? undefined };
  const page = useQuery(query, () => api.runs.list(query), { revision: run.step });
  return (
    <Loaded query={page}>
      {({ items, next }) => (
        <>
          <ul className="card-body stack tight">
            {items.map((child) => (
              <li key={child.id} className="card board-card row">
                <div className="grow">
                  <RunLink run={child} />
                  <p className="muted small">
                    {nameOf(child.parentNodeId ?? "")} · {placeOf(child)}
                  </p>
                </div>
                <StatusBadge status={child.status} />
              </li>
            ))}
            {items.length === 0 && <li className="muted">You may not read any of this run's children.</li>}
          </ul>
          <Pager next={next} />
        </>
      )}
    </Loaded>
  );
}
