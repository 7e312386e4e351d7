import { type ReactNode, useState } from "react";
import type { AddRuns, Dataset } from "../../../schemas/dataset.ts";
import { api } from "../state/api.ts";
import { hrefOf, navigate } from "../state/route.ts";
import { announce } from "../state/toasts.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { plural } from "../ui/wording.ts";
import { GraphField } from "./graph-field.tsx";

interface DatasetDialogProps {
  dataset: Dataset;
  onClose(): void;
}

const FILTERS = { rejected: "Rejected", edited: "Edited", poorly_rated: "Poorly rated", failed: "Failed", any: "All" };
const RUNS_SEARCHED = 1000;

export function StartDialog({ dataset, onClose }: DatasetDialogProps): ReactNode {
  const [form, setForm] = useState({ graph: dataset.graph ?? "", isDraft: false, label: "", repetitions: "1" });
  const start = async (): Promise<void> => {
    const { id } = await api.experiments.start({
      dataset: dataset.name,
      datasetVersion: dataset.version,
      ...(form.isDraft ? { draft: (await api.drafts.get(form.graph)).graph } : { graph: form.graph }),
      label: form.label.trim() || undefined,
      repetitions: Number(form.repetitions),
    });
    navigate(hrefOf(["evaluation", "experiments", id]));
  };
  return (
    <FormDialog title="Start an experiment" submitLabel="Start" onSubmit={start} onClose={onClose}>
      <p className="muted">
        No sensitive tool is called, and nobody is notified. Models and other tools are really called.
      </p>
      <GraphField value={form.graph} onChange={(graph) => setForm({ ...form, graph })} isRequired />
      <label className="row">
        <input
          type="checkbox"
          checked={form.isDraft}
          onChange={({ target }) => setForm({ ...form, isDraft: target.checked })}
        />
        Use its draft, not the published version
      </label>
      <Field label="Label">
        {(control) => (
          <input {...control} value={form.label} onChange={({ target }) => setForm({ ...form, label: target.value })} />
        )}
      </Field>
      <Field label="Repetitions" isRequired>
        {(control) => (
          <input
            {...control}
            type="number"
            min={1}
            max={20}
            value={form.repetitions}
            onChange={({ target }) => setForm({ ...form, repetitions: target.value })}
          />
        )}
      </Field>
    </FormDialog>
  );
}

export function AddRunsDialog({ dataset, onClose }: DatasetDialogProps): ReactNode {
  const [graph, setGraph] = useState(dataset.graph ?? "");
  const [filter, setFilter] = useState<AddRuns["filter"]>("rejected");
  const add = async (): Promise<void> => {
    const { added } = await api.datasets.addRuns(dataset.name, { graph, filter, limit: RUNS_SEARCHED });
    announce(`Added ${plural(added.length, "run")}`);
    navigate(hrefOf(["evaluation", "datasets", dataset.name]));
  };
  return (
    <FormDialog title="Add real runs" submitLabel="Add" onSubmit={add} onClose={onClose}>
      <GraphField value={graph} onChange={setGraph} isRequired />
      <Field label="Which" note={`Out of its latest ${plural(RUNS_SEARCHED, "ended run")} that you may read.`}>
        {(control) => (
          <select {...control} value={filter} onChange={({ target }) => setFilter(target.value as AddRuns["filter"])}>
            {Object.entries(FILTERS).map(([value, label]) => (
              <option key={value} value={value}>
                {label}
              </option>
            ))}
          </select>
        )}
      </Field>
    </FormDialog>
  );
}

export function DeleteDialog({ dataset: { name }, onClose }: DatasetDialogProps): ReactNode {
  const remove = (): Promise<void> => api.datasets.delete(name).then(() => navigate(hrefOf(["evaluation"])));
  return (
    <FormDialog
      title={`Delete ${name}?`}
      submitLabel="Delete every version"
      isDangerous
      onSubmit={remove}
      onClose={onClose}
    >
      <p>This cannot be undone. Its experiments keep their results.</p>
    </FormDialog>
  );
}
