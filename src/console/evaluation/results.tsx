import type { ReactNode } from "react";
import type { Experiment, ExperimentComparison } from "../../../schemas/experiment.ts";
import { api } from "../state/api.ts";
import { useRoute } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { Notice } from "../ui/notice.tsx";
import { Pager } from "../ui/pager.tsx";
import { Loaded } from "../ui/states.tsx";
import { Text, Value } from "../ui/value.tsx";
import { plural } from "../ui/wording.ts";
import { experimentName, ScoreBadge, ShiftBadge } from "./scores.tsx";
import { Table } from "./table.tsx";

const ROWS_PER_PAGE = 50;

export function Results({ experiment: { id, done, repetitions } }: { experiment: Experiment }): ReactNode {
  const cursor = useRoute().query.get("cursor") ?? undefined;
  const page = useQuery(["results", id, cursor], () => api.experiments.results(id, { cursor, limit: ROWS_PER_PAGE }), {
    revision: done,
  });
  return (
    <Loaded query={page}>
      {({ items, next }) => (
        <>
          <Table label="Results" headings={["Example", "Course", "Output", "Scores"]}>
            {items.map(({ exampleId, repetition, error, stopped, trajectory, output, scores }) => (
              <tr key={`${exampleId} ${repetition}`}>
                <td>
                  <Text>{repetitions > 1 ? `${exampleId} #${repetition}` : exampleId}</Text>
                </td>
                <td className="value-cell">
                  <p className="muted">{trajectory.join(" › ")}</p>
                  <Text>{error ?? stopped ?? ""}</Text>
                </td>
                <td className="value-cell">
                  <Value value={output} />
                </td>
                <td className="value-cell">
                  {scores.map(({ key, score, comment }) => (
                    <div key={key}>
                      <ScoreBadge name={key} score={score} />{" "}
                      <span className="muted small">
                        <Text>{comment}</Text>
                      </span>
                    </div>
                  ))}
                </td>
              </tr>
            ))}
          </Table>
          <Pager next={next} />
        </>
      )}
    </Loaded>
  );
}

/** Two experiments side by side, with the examples that regressed first. */
export function Comparison({ experiment, baselineId }: { experiment: Experiment; baselineId: string }): ReactNode {
  const { id, status } = experiment;
  const from = Number(useRoute().query.get("cursor")) || 0;
  const found = useQuery(["comparison", id, baselineId], () => api.experiments.compare(id, baselineId), {
    revision: status,
  });
  const rank = ({ scores }: ExperimentComparison["examples"][number]): number =>
    Number(scores.some(({ change }) => change === "regressed"));
  return (
    <Loaded query={found}>
      {({ baseline, scores, examples, regressions }) => (
        <>
          <Notice
            tone={regressions > 0 ? "danger" : "success"}
            title={`${regressions} of ${plural(examples.length, "shared example")} regressed`}
          >
            <div className="row">
              {scores.map((shift) => (
                <ShiftBadge key={shift.key} shift={shift} />
              ))}
            </div>
          </Notice>
          <Table
            label="Comparison"
            headings={[
              "Example",
              `Before (${experimentName(baseline)})`,
              `After (${experimentName(experiment)})`,
              "Scores",
            ]}
          >
            {examples
              .toSorted((a, b) => rank(b) - rank(a))
              .slice(from, from + ROWS_PER_PAGE)
              .map(({ exampleId, before, after, scores }) => (
                <tr key={exampleId}>
                  <td>
                    <Text>{exampleId}</Text>
                  </td>
                  {Object.entries({ before, after }).map(([side, { status, outcome, output }]) => (
                    <td key={side} className="value-cell">
                      <p>
                        <strong>{outcome ?? status ?? "Could not be run"}</strong>
                      </p>
                      {output !== null && <Value value={output} />}
                    </td>
                  ))}
                  <td>
                    <div className="row">
                      {scores.map((shift) => (
                        <ShiftBadge key={shift.key} shift={shift} />
                      ))}
                    </div>
                  </td>
                </tr>
              ))}
          </Table>
          <Pager next={from + ROWS_PER_PAGE < examples.length ? String(from + ROWS_PER_PAGE) : null} />
        </>
      )}
    </Loaded>
  );
}
