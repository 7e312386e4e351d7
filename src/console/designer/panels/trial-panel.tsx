import { FlaskConical } from "lucide-react";
import { type ReactNode, type SyntheticEvent, useMemo } from "react";
import type { JsonObject } from "../../../../schemas/json.ts";
import { SchemaForm } from "../../form/schema-form.tsx";
import { inputSchemaOf, propertiesOf } from "../../form/schema-shape.ts";
import { api } from "../../state/api.ts";
import { setQuery, useRoute } from "../../state/route.ts";
import { useAction } from "../../state/use-action.ts";
import { Button } from "../../ui/button.tsx";
import { ErrorNotice } from "../../ui/notice.tsx";
import { useEditor } from "../context.ts";
import { TrialRun } from "./trial-run.tsx";

/** The input outlives the panel, since the same one is tried again and again. */
export function TrialPanel({ input, onInput }: { input: JsonObject; onInput(input: JsonObject): void }): ReactNode {
  const graph = useEditor(({ board }) => board.graph);
  const trial = useRoute().query.get("trial");
  const schema = useMemo(() => (graph.stateSchema ? inputSchemaOf(graph.stateSchema) : {}), [graph]);
  const action = useAction();
  if (trial) return <TrialRun key={trial} id={trial} />;

  const fields = propertiesOf(schema).map(({ name }) => name);
  const start = (event: SyntheticEvent): void => {
    event.preventDefault();
    const { layout: _layout, ...content } = graph;
    const given = graph.stateSchema
      ? Object.fromEntries(Object.entries(input).filter(([name]) => fields.includes(name)))
      : input;
    void action.run(async () =>
      setQuery({ trial: (await api.runs.try({ graph: content as JsonObject, input: given })).id }),
    );
  };
  return (
    <div className="design-parts">
      <form className="stack" onSubmit={start}>
        <div className="stack tight">
          <h2>Try the draft</h2>
          <p className="field-note">
            A trial calls no sensitive tool and notifies nobody: you play the approvers, and say what those tools
            return. Models and other tools are really called.
          </p>
        </div>
        {(!graph.stateSchema || fields.length > 0) && <SchemaForm schema={schema} value={input} onChange={onInput} />}
        <ErrorNotice error={action.error} />
        <Button type="submit" variant="primary" icon={FlaskConical} isBusy={action.isBusy}>
          Start the trial
        </Button>
      </form>
    </div>
  );
}
