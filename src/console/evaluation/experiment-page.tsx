import { Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { type Experiment, edgeName, type Summary } from "../../../schemas/experiment.ts";
import { api } from "../state/api.ts";
import { hrefOf, navigate, setQuery, useRoute } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import { useQuery } from "../state/use-query.ts";
import { Button } from "../ui/button.tsx";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { Notice } from "../ui/notice.tsx";
import { Card, Page } from "../ui/page.tsx";
import { Loaded } from "../ui/states.tsx";
import { formatMoment } from "../ui/time.tsx";
import { Facts, Value } from "../ui/value.tsx";
import { formatNumber, plural } from "../ui/wording.ts";
import { Comparison, Results } from "./results.tsx";
import { experimentName, figure } from "./scores.tsx";
import { Table } from "./table.tsx";

const REFRESH_MS = 1000;

export function ExperimentPage({ id }: { id: string }): ReactNode {
  const baseline = useRoute().query.get("baseline");
  const [isRunning, setRunning] = useState(false);
  const read = async (): Promise<Experiment> => {
    const experiment = await api.experiments.get(id);
    setRunning(experiment.status === "running");
    return experiment;
  };
  const found = useQuery(["experiment", id], read, { everyMs: isRunning ? REFRESH_MS : undefined });
  return (
    <Loaded query={found}>
      {(experiment) => {
        const { dataset, datasetVersion, createdBy, createdAt, status, done, total, summary } = experiment;
        const description = (
          <>
            On{" "}
            <a
              href={hrefOf(["evaluation", "datasets", dataset], { version: datasetVersion })}
            >{`version ${datasetVersion} of ${dataset}`}</a>
            , started by <strong>{createdBy}</strong>, {formatMoment(createdAt)}.
          </>
        );
        return (
          <Page title={experimentName(experiment)} description={description} actions={<Delete id={id} />}>
            {status === "running" && <Notice tone="accent">{`${done} of ${plural(total, "case")} done.`}</Notice>}
            {status === "interrupted" && (
              <Notice tone="warning">{`Its server stopped after ${done} of ${plural(total, "case")}. Start it again.`}</Notice>
            )}
            {summary && <Totals summary={summary} experiment={experiment} />}
            <BaselinePicker experiment={experiment} baseline={baseline ?? ""} />
            {baseline ? (
              <Comparison experiment={experiment} baselineId={baseline} />
            ) : (
              <Results experiment={experiment} />
            )}
          </Page>
        );
      }}
    </Loaded>
  );
}

function Totals({ summary, experiment: { metadata } }: { summary: Summary; experiment: Experiment }): ReactNode {
  const { scores, errors, tokens, durationMs, unreached } = summary;
  return (
    <>
      {errors > 0 && <Notice tone="danger">{`${plural(errors, "case")} could not be run.`}</Notice>}
      {scores.length === 0 ? (
        <Notice>Nothing was scored. Give the dataset references or evaluators.</Notice>
      ) : (
        <Table label="Scores" headings={["Score", "Min", "Mean", "Max", "Scored", "Errors"]}>
          {scores.map(({ key, spread, count, errors }) => (
            <tr key={key}>
              <td>{key}</td>
              <td>{figure(spread?.min)}</td>
              <td>
                <strong>{figure(spread?.mean)}</strong>
              </td>
              <td>{figure(spread?.max)}</td>
              <td>{count}</td>
              <td>{errors}</td>
            </tr>
          ))}
        </Table>
      )}
      <Card>
        <Facts
          facts={{
            Tokens: `${formatNumber(tokens.input)} in, ${formatNumber(tokens.output)} out`,
            "Time for a case": `${formatNumber(Math.round(durationMs?.mean ?? 0))} ms on average`,
            "Nodes not reached": unreached.nodes.join(", ") || "None",
            "Edges not taken": unreached.edges.map(edgeName).join(", ") || "None",
            ...(Object.keys(metadata).length > 0 && { Metadata: <Value value={metadata} /> }),
          }}
        />
      </Card>
    </>
  );
}

function BaselinePicker({
  experiment: { id, dataset },
  baseline,
}: {
  experiment: Experiment;
  baseline: string;
}): ReactNode {
  const { data } = useQuery(["baselines", dataset], () => api.experiments.list({ dataset }));
  const others = data?.items.filter((other) => other.id !== id) ?? [];
  if (others.length === 0) return null;
  return (
    <div className="row">
      <div className="evaluation-choice">
        <Field label="Compare with">
          {(control) => (
            <select
              {...control}
              value={baseline}
              onChange={({ target }) => setQuery({ baseline: target.value, cursor: null })}
            >
              <option value="">Nothing</option>
              {others.map((other) => (
                <option key={other.id} value={other.id}>
                  {experimentName(other)}
                </option>
              ))}
            </select>
          )}
        </Field>
      </div>
    </div>
  );
}

function Delete({ id }: { id: string }): ReactNode {
  const [isAsking, setAsking] = useState(false);
  if (!holds(useMe(), "designer")) return null;
  const remove = (): Promise<void> =>
    api.experiments.delete(id).then(() => navigate(hrefOf(["evaluation", "experiments"])));
  return (
    <>
      <Button icon={Trash2} onClick={() => setAsking(true)}>
        Delete…
      </Button>
      {isAsking && (
        <FormDialog
          title="Delete this experiment?"
          submitLabel="Delete"
          isDangerous
          onSubmit={remove}
          onClose={() => setAsking(false)}
        >
          <p>It stops if it is running, and its results are lost.</p>
        </FormDialog>
      )}
    </>
  );
}
