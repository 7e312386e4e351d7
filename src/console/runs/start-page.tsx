import { Play, Workflow } from "lucide-react";
import { type ReactNode, type SyntheticEvent, useMemo, useState } from "react";
import type { GraphVersion } from "../../../schemas/graph.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { inputSchemaOf, propertiesOf } from "../form/schema-shape.ts";
import { api } from "../state/api.ts";
import { randomKey } from "../state/random-key.ts";
import { hrefOf, navigate, setQuery, useRoute } from "../state/route.ts";
import { useAction } from "../state/use-action.ts";
import { useQuery } from "../state/use-query.ts";
import { Button } from "../ui/button.tsx";
import { Field } from "../ui/field.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { Card, Page } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { graphIds } from "./graph-ids.ts";

export default function StartPage(): ReactNode {
  const { query } = useRoute();
  const graphs = useQuery("graph ids", graphIds);
  return (
    <Page title="Start a run" isNarrow>
      <Loaded query={graphs}>
        {(ids) => {
          const id = query.get("graph") ?? ids[0];
          if (id === undefined) {
            return (
              <Empty icon={Workflow} title="No graph is published">
                Once a designer has published one, it can be started here.
              </Empty>
            );
          }
          return (
            <Card>
              <Field label="Graph">
                {(control) => (
                  <select {...control} value={id} onChange={({ target }) => setQuery({ graph: target.value })}>
                    {ids.map((each) => (
                      <option key={each}>{each}</option>
                    ))}
                  </select>
                )}
              </Field>
              <Chosen id={id} />
            </Card>
          );
        }}
      </Loaded>
    </Page>
  );
}

function Chosen({ id }: { id: string }): ReactNode {
  const version = useQuery(["graph", id], () => api.graphs.get(id));
  return <Loaded query={version}>{(data) => <StartForm key={id} version={data} />}</Loaded>;
}

function StartForm({ version: { id, graph } }: { version: GraphVersion }): ReactNode {
  const schema = useMemo(() => (graph.stateSchema ? inputSchemaOf(graph.stateSchema) : {}), [graph]);
  // The key lasts as long as the values, so trying again after a lost answer cannot start a second run.
  const [{ input, idempotencyKey }, setDraft] = useState(() => ({
    input: {} as JsonObject,
    idempotencyKey: randomKey(),
  }));
  const action = useAction();
  const start = (event: SyntheticEvent): void => {
    event.preventDefault();
    void action.run(async () =>
      navigate(hrefOf(["runs", (await api.runs.start({ graph: id, input }, { idempotencyKey })).id])),
    );
  };
  return (
    <form className="stack" onSubmit={start}>
      {graph.description && <p className="muted">{graph.description}</p>}
      {(!graph.stateSchema || propertiesOf(schema).length > 0) && (
        <SchemaForm
          schema={schema}
          value={input}
          onChange={(next) => setDraft({ input: next, idempotencyKey: randomKey() })}
        />
      )}
      <ErrorNotice error={action.error} />
      <div>
        <Button type="submit" variant="primary" icon={Play} isBusy={action.isBusy}>
          Start
        </Button>
      </div>
    </form>
  );
}
