import { type ReactNode, useState } from "react";
import type { JsonObject } from "../../../schemas/json.ts";
import type { Run } from "../../../schemas/run.ts";
import { api } from "../state/api.ts";
import { hrefOf, navigate, useRoute } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { Loaded } from "../ui/states.tsx";
import { changesBetween, StateEditor } from "./state-editor.tsx";

/** It opens on the step that the replay is showing. */
export function ForkDialog({ run, onClose }: { run: Run; onClose(): void }): ReactNode {
  const shown = Math.trunc(Number(useRoute().query.get("step"))) || run.step;
  const [typed, setTyped] = useState(String(Math.min(shown, run.step)));
  const step = Math.max(0, Math.min(Math.trunc(Number(typed)) || 0, run.step));
  const [edited, setEdited] = useState<{ step: number; before: JsonObject; value: JsonObject }>();
  const edits = edited?.step === step ? edited : undefined;
  const past = useQuery([run.id, step], async () => {
    const query = { step: Math.max(1, step) };
    const [{ graph }, { context }] = await Promise.all([
      api.runs.graph(run.id, query),
      api.runs.snapshot(run.id, query),
    ]);
    if (step > 0) return { graph, before: (context as JsonObject).state as JsonObject };
    const [started] = (await api.runs.events(run.id, { limit: 1 })).items;
    return { graph, before: (started?.input ?? {}) as JsonObject };
  });
  const fork = async (): Promise<void> => {
    const { id } = await api.runs.fork(run.id, { step, state: edits && changesBetween(edits.before, edits.value) });
    navigate(hrefOf(["runs", id]));
  };
  return (
    <FormDialog title="Fork this run" submitLabel="Start the fork" onSubmit={fork} onClose={onClose}>
      <p>
        A new run begins as this one stood. Its calls are real. It asks again for every approval, and you cannot give
        one.
      </p>
      <Field label="After step" note="0 begins again from the input." isRequired>
        {(control) => (
          <input
            {...control}
            type="number"
            min={0}
            max={run.step}
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
        )}
      </Field>
      <Loaded query={past}>
        {({ graph, before }) => (
          <StateEditor
            key={step}
            graph={graph}
            before={before}
            value={edits?.value ?? before}
            onChange={(value) => setEdited({ step, before, value })}
          />
        )}
      </Loaded>
    </FormDialog>
  );
}
