import { type ReactNode, useId } from "react";

/** To spread on an input, a select or a textarea. */
export interface ControlProps {
  id: string;
  className: string;
  required?: boolean;
  "aria-describedby"?: string;
  "aria-invalid"?: boolean;
}

interface FieldProps {
  label: string;
  note?: ReactNode;
  problem?: string;
  isRequired?: boolean;
  children(control: ControlProps): ReactNode;
}

export function Field({ label, note, problem, isRequired, children }: FieldProps): ReactNode {
  const id = useId();
  const noteId = problem || note ? `${id}-note` : undefined;
  return (
    <div className="field">
      <div>
        <label className="field-label" htmlFor={id}>
          {label}
        </label>
        {isRequired && <span className="field-note"> · required</span>}
      </div>
      {children({
        id,
        className: "input",
        required: isRequired,
        "aria-describedby": noteId,
        "aria-invalid": !!problem,
      })}
      {noteId && (
        <div id={noteId} className={problem ? "field-problem" : "field-note"}>
          {problem || note}
        </div>
      )}
    </div>
  );
}
