import { ListPlus, Star } from "lucide-react";
import { type ReactNode, useId, useState } from "react";
import type { Run } from "../../../schemas/run.ts";
import { api } from "../state/api.ts";
import { holds, useMe } from "../state/session.ts";
import { announce } from "../state/toasts.ts";
import { useQuery } from "../state/use-query.ts";
import { Button } from "../ui/button.tsx";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { Text } from "../ui/value.tsx";

interface RunDialogProps {
  run: Run;
  onClose(): void;
}

const RATINGS = [
  [1, "Good"],
  [0.5, "Fair"],
  [0, "Poor"],
] as const;

/** The run page's buttons for feedback and datasets. */
export function EvaluationActions({ run }: { run: Run }): ReactNode {
  const me = useMe();
  const [open, setOpen] = useState<"feedback" | "dataset">();
  const mayCopy = holds(me, "designer") && (run.requester === me.user || holds(me, "operator", "auditor"));
  const close = (): void => setOpen(undefined);
  return (
    <>
      <Button icon={Star} onClick={() => setOpen("feedback")}>
        Feedback…
      </Button>
      {mayCopy && (
        <Button icon={ListPlus} onClick={() => setOpen("dataset")}>
          Add to dataset…
        </Button>
      )}
      {open === "feedback" && <FeedbackDialog run={run} onClose={close} />}
      {open === "dataset" && <AddDialog run={run} onClose={close} />}
    </>
  );
}

function FeedbackDialog({ run: { id }, onClose }: RunDialogProps): ReactNode {
  const [score, setScore] = useState<number>();
  const [comment, setComment] = useState("");
  const earlier = useQuery(["feedback", id], () => api.feedback.get(id));
  const give = async (): Promise<void> => {
    if (score === undefined) return;
    await api.feedback.give(id, { score, comment: comment || undefined });
    announce("Feedback saved");
  };
  return (
    <FormDialog title="How did this run do?" submitLabel="Save" onSubmit={give} onClose={onClose}>
      {earlier.data?.items.map((given) => (
        <p key={given.user} className="muted">
          <strong>{given.user}</strong> gave it {given.score} out of 1. <Text>{given.comment ?? ""}</Text>
        </p>
      ))}
      <div className="row" role="radiogroup" aria-label="Rating">
        {RATINGS.map(([value, label]) => (
          <label key={value} className="row">
            <input type="radio" name="rating" required checked={score === value} onChange={() => setScore(value)} />
            {label}
          </label>
        ))}
      </div>
      <Field label="Comment">
        {(control) => <textarea {...control} value={comment} onChange={({ target }) => setComment(target.value)} />}
      </Field>
    </FormDialog>
  );
}

function AddDialog({ run, onClose }: RunDialogProps): ReactNode {
  const [name, setName] = useState(run.graphId);
  const [references, setReferences] = useState(true);
  const listId = useId();
  const known = useQuery("dataset names", () => api.datasets.list({ limit: 1000 }));
  const add = async (): Promise<void> => {
    const { added, dataset } = await api.datasets.addRuns(name.trim(), { runs: [run.id], references });
    announce(added.length > 0 ? `Added to ${dataset.name}` : `${dataset.name} already has this run`);
  };
  return (
    <FormDialog title="Add this run to a dataset" submitLabel="Add" onSubmit={add} onClose={onClose}>
      <p className="muted">
        Its input, decisions and sensitive results are copied, and every designer can read them there. A run that was
        forked, corrected or retried is copied without what to expect.
      </p>
      <Field label="Dataset" note="A new name makes a new dataset." isRequired>
        {(control) => (
          <input {...control} list={listId} value={name} onChange={({ target }) => setName(target.value)} />
        )}
      </Field>
      <datalist id={listId}>
        {known.data?.items.map((dataset) => (
          <option key={dataset.name} value={dataset.name} />
        ))}
      </datalist>
      {run.status === "completed" && (
        <label className="row">
          <input type="checkbox" checked={references} onChange={({ target }) => setReferences(target.checked)} />
          What it did was right, so expect the same
        </label>
      )}
    </FormDialog>
  );
}
