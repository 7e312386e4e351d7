import { Hourglass } from "lucide-react";
import { lazy, type ReactNode, Suspense, useMemo } from "react";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import type { Graph } from "../../../schemas/graph.ts";
import type { Mark, Marks } from "../diagram/elements.ts";
import { api } from "../state/api.ts";
import { hrefOf } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { STATUSES } from "../ui/badge.tsx";
import { Loaded, Loading } from "../ui/states.tsx";

const MAX_SHOWN_WHOLE = 7;

const Diagram = lazy(() => import("../diagram/diagram.tsx"));

export function RequestGraph({ request }: { request: ApprovalRequest }): ReactNode {
  const { runId, nodeId, status, calls } = request;
  const version = useQuery(["graph", runId], () => api.runs.graph(runId));
  const marks = useMemo((): Marks => {
    const [note, tone] = STATUSES[status];
    const covered = calls.map((call): [string, Mark] => [
      call.nodeId,
      { tone: "accent", note: "Covered by this request" },
    ]);
    const gate: Mark = { tone, note, isStrong: true, icon: status === "pending" ? Hourglass : undefined };
    return { nodes: new Map([...covered, [nodeId, gate]]), edges: new Map() };
  }, [nodeId, status, calls]);
  return (
    <section className="card">
      <div className="card-header">
        <h2>Where it sits</h2>
        <a className="small" href={hrefOf(["runs", runId])}>
          Open the run
        </a>
      </div>
      <div className="request-graph">
        <Loaded query={version}>
          {({ graph }) => (
            <Suspense fallback={<Loading />}>
              <Diagram
                graph={graph}
                marks={marks}
                focus={graph.nodes.length > MAX_SHOWN_WHOLE ? around(graph, nodeId) : undefined}
              />
            </Suspense>
          )}
        </Loaded>
      </div>
    </section>
  );
}

/** A node and what comes next to it. Further nodes would make it too small to read. */
function around({ nodes, edges = [] }: Graph, id: string): string[] {
  const parent = nodes.find((node) => node.id === id)?.parent;
  if (parent !== undefined) return [parent];
  const isPlain = (name: string): boolean => !nodes.some((node) => node.parent === name);
  const before = edges.findLast(({ source, target }) => target === id && isPlain(source))?.source;
  const after = edges.filter(({ source, target }) => source === id && isPlain(target)).slice(0, 2);
  return [before ?? id, id, ...after.map(({ target }) => target)];
}
