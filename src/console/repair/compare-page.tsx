import { Columns2 } from "lucide-react";
import type { ReactNode } from "react";
import type { ComparedRun, Comparison } from "../../../schemas/repair.ts";
import { placeOf } from "../runs/run-table.tsx";
import { api } from "../state/api.ts";
import { hrefOf, setQuery, useRoute } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { Badge, StatusBadge } from "../ui/badge.tsx";
import { Field } from "../ui/field.tsx";
import { Page } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Text, Value } from "../ui/value.tsx";
import { humanize, shortId } from "../ui/wording.ts";

export default function ComparePage({ id }: { id: string }): ReactNode {
  const otherId = useRoute().query.get("with")?.trim() ?? "";
  const others = useQuery(["others", id], async () => {
    const { items } = await api.runs.list({ graph: (await api.runs.get(id)).graphId });
    return items.filter((run) => run.id !== id);
  });
  const comparison = useQuery([id, otherId], async () => (otherId ? api.runs.compare(id, otherId) : undefined));
  return (
    <Page title="Compare runs">
      <Field label="With the run" note="Pick a recent run of the same graph, or paste any run’s id.">
        {(control) => (
          <input
            {...control}
            list="other-runs"
            value={otherId}
            onChange={({ target }) => setQuery({ with: target.value })}
          />
        )}
      </Field>
      <datalist id="other-runs">
        {others.data?.map((run) => (
          <option key={run.id} value={run.id} label={`${placeOf(run)}, by ${run.requester}`} />
        ))}
      </datalist>
      <div className="card">
        {otherId ? (
          <Loaded query={comparison}>{(data) => <Sides {...data} />}</Loaded>
        ) : (
          <Empty icon={Columns2} title="Choose the other run" />
        )}
      </div>
    </Page>
  );
}

function Sides({ left, right, shared, fields }: Comparison): ReactNode {
  const row = (label: string, cell: (side: ComparedRun) => ReactNode): ReactNode => (
    <tr>
      <th scope="row">{label}</th>
      <td>{cell(left)}</td>
      <td>{cell(right)}</td>
    </tr>
  );
  return (
    <table className="table">
      <thead>
        <tr>
          <td />
          {[left, right].map(({ run }, index) => (
            <th key={index === 0 ? "left" : "right"}>
              <a href={hrefOf(["runs", run.id])}>{shortId(run.id)}</a> {run.forkOf && <Badge>Fork</Badge>}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {row("Graph", ({ run }) => `${run.graphId}, version ${run.graphVersion}`)}
        {row("Status", ({ run }) => (
          <>
            <StatusBadge status={run.status} /> {placeOf(run)}
          </>
        ))}
        {row("Path", ({ path, isCut }) => (
          <>
            <span className="muted">{path.slice(0, shared).join(" → ")}</span>
            {shared > 0 && path.length > shared && " → "}
            <strong>{path.slice(shared).join(" → ")}</strong>
            {isCut && " → and more, not compared"}
          </>
        ))}
        {row("Output", ({ run }) => (
          <Value value={run.output} />
        ))}
        {fields.map(({ name, ...values }) => (
          <tr key={name}>
            <th scope="row" title={name}>
              <Text>{humanize(name)}</Text>
            </th>
            <td>
              <Value value={values.left} />
            </td>
            <td>
              <Value value={values.right} />
            </td>
          </tr>
        ))}
        {fields.length === 0 && row("State", () => "The same")}
      </tbody>
    </table>
  );
}
