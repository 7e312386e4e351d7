import { type ReactNode, useState } from "react";
import type { Graph } from "../../../schemas/graph.ts";
import type { Run } from "../../../schemas/run.ts";
import { api } from "../state/api.ts";
import { announce } from "../state/toasts.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { changesBetween, StateEditor } from "./state-editor.tsx";

export function CorrectDialog({ run, graph, onClose }: { run: Run; graph: Graph; onClose(): void }): ReactNode {
  // What the run changes meanwhile is not a change of the operator's, and must not be undone.
  const [before] = useState(run.state);
  const [value, setValue] = useState(before);
  const [comment, setComment] = useState("");
  const correct = async (): Promise<void> => {
    const state = changesBetween(before, value);
    if (Object.keys(state).length === 0) throw new Error("Nothing has been changed.");
    await api.runs.correct(run.id, { state, comment: comment || undefined });
    announce("The state is corrected.");
  };
  return (
    <FormDialog title="Correct the state" submitLabel="Correct it" onSubmit={correct} onClose={onClose}>
      <p>Requests whose values change are asked again. You will no longer be able to approve in this run.</p>
      <StateEditor graph={graph} before={before} value={value} onChange={setValue} />
      <Field label="Why" note="Kept in the run’s history.">
        {(control) => <input {...control} value={comment} onChange={({ target }) => setComment(target.value)} />}
      </Field>
    </FormDialog>
  );
}
