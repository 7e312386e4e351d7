import { FlaskConical } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../state/api.ts";
import { hrefOf, useRoute } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { Badge } from "../ui/badge.tsx";
import { Pager } from "../ui/pager.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { RelativeTime } from "../ui/time.tsx";
import { experimentName, ScoreBadge } from "./scores.tsx";
import { Table } from "./table.tsx";

const REFRESH_MS = 5000;

export function ExperimentList({ dataset }: { dataset?: string }): ReactNode {
  const cursor = useRoute().query.get("cursor") ?? undefined;
  const page = useQuery(["experiments", dataset, cursor], () => api.experiments.list({ dataset, cursor }), {
    everyMs: REFRESH_MS,
  });
  return (
    <Loaded query={page}>
      {({ items, next }) =>
        items.length === 0 ? (
          <Empty icon={FlaskConical} title="No experiments">
            An experiment runs a graph on a dataset and scores it. Start one from a dataset's page.
          </Empty>
        ) : (
          <>
            <Table label="Experiments" headings={["Experiment", "Dataset", "Mean scores", "Started"]}>
              {items.map((experiment) => (
                <tr key={experiment.id}>
                  <td>
                    <a href={hrefOf(["evaluation", "experiments", experiment.id])}>{experimentName(experiment)}</a>
                  </td>
                  <td>{`${experiment.dataset}, version ${experiment.datasetVersion}`}</td>
                  <td>
                    <div className="row">
                      {experiment.summary?.scores.map(({ key, spread }) => (
                        <ScoreBadge key={key} name={key} score={spread?.mean ?? null} />
                      )) ?? (
                        <Badge tone="accent">{`${experiment.status}: ${experiment.done} of ${experiment.total}`}</Badge>
                      )}
                    </div>
                  </td>
                  <td className="muted">
                    <RelativeTime at={experiment.createdAt} />
                  </td>
                </tr>
              ))}
            </Table>
            <Pager next={next} />
          </>
        )
      }
    </Loaded>
  );
}
