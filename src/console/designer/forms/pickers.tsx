import { memo, type ReactNode, useCallback, useId, useLayoutEffect, useRef, useState } from "react";
import type { SchemaFieldProps } from "../../form/schema-form.tsx";
import { keyword } from "../../form/schema-shape.ts";
import { Field } from "../../ui/field.tsx";

export interface Option {
  value: string;
  label?: string;
}

type PickerProps = Omit<SchemaFieldProps, "path"> & { options: Option[]; note?: ReactNode };

function fieldOf({ schema, label, isRequired, note }: PickerProps): {
  label: string;
  isRequired?: boolean;
  note: ReactNode;
} {
  return { label, isRequired, note: note ?? keyword(schema, "description", "string") };
}

/** The options, and after them whatever has been chosen that is not among them. */
function withChosen(options: Option[], chosen: unknown[]): Option[] {
  const strays = chosen.filter(
    (value) => typeof value === "string" && !options.some((option) => option.value === value),
  );
  return [...options, ...[...new Set(strays as string[])].map((value) => ({ value, label: `${value} (not found)` }))];
}

/** A list may have one for each node of a large graph, and an edit changes few of them. */
const Item = memo(function Item({ value, label = value }: Option): ReactNode {
  return <option value={value}>{label}</option>;
});

const Choice = memo(function Choice({
  value,
  label = value,
  isChosen,
  onToggle,
}: Option & { isChosen: boolean; onToggle(value: string): void }): ReactNode {
  return (
    <label>
      <input type="checkbox" checked={isChosen} onChange={() => onToggle(value)} />
      {label}
    </label>
  );
});

/** One of a closed list. */
export function Picker({ empty = "Not set", ...props }: PickerProps & { empty?: string }): ReactNode {
  const { options, value, onChange } = props;
  return (
    <Field {...fieldOf(props)}>
      {(control) => (
        <select
          {...control}
          value={typeof value === "string" ? value : ""}
          onChange={({ target }) => onChange(target.value || undefined)}
        >
          {(empty || value === undefined) && <option value="">{empty}</option>}
          {withChosen(options, [value]).map((option) => (
            <Item key={option.value} {...option} />
          ))}
        </select>
      )}
    </Field>
  );
}

/** Any name, with the known ones suggested. */
export function OpenPicker(props: PickerProps): ReactNode {
  const { options, value, onChange } = props;
  const listId = useId();
  return (
    <Field {...fieldOf(props)}>
      {(control) => (
        <>
          <input
            {...control}
            list={listId}
            autoComplete="off"
            spellCheck={false}
            value={typeof value === "string" ? value : ""}
            onChange={({ target }) => onChange(target.value || undefined)}
          />
          <datalist id={listId}>
            {options.map((option) => (
              <option key={option.value} value={option.value} label={option.label} />
            ))}
          </datalist>
        </>
      )}
    </Field>
  );
}

/** Any number of a closed list. */
export function ManyPicker(props: PickerProps): ReactNode {
  const { label, options, value, onChange } = props;
  const chosen = Array.isArray(value) ? value : [];
  const offered = withChosen(options, chosen);
  const toggle = (item: string): void => {
    const next = chosen.includes(item) ? chosen.filter((other) => other !== item) : [...chosen, item];
    onChange(next.length > 0 ? next : undefined);
  };
  const latest = useRef(toggle);
  useLayoutEffect(() => {
    latest.current = toggle;
  });
  const onToggle = useCallback((item: string) => latest.current(item), []);
  return (
    <fieldset className="field">
      <legend className="field-label">{label}</legend>
      <div className="design-choices">
        {offered.map((option) => (
          <Choice key={option.value} {...option} isChosen={chosen.includes(option.value)} onToggle={onToggle} />
        ))}
        {offered.length === 0 && <em className="muted">There is nothing to choose yet.</em>}
      </div>
      <p className="field-note">{fieldOf(props).note}</p>
    </fieldset>
  );
}

interface NameFieldProps {
  label: string;
  note?: string;
  name: string;
  problemOf(name: string): string | undefined;
  onRename(name: string): void;
}

/** A name that others depend on. It changes when it is left or entered, and not with each letter. */
export function NameField({ label, note, name, problemOf, onRename }: NameFieldProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  const problem = typed === undefined || typed.trim() === name ? undefined : problemOf(typed.trim());
  const commit = (): void => {
    if (problem || typed === undefined) return;
    setTyped(undefined);
    if (typed.trim() !== name) onRename(typed.trim());
  };
  return (
    <Field label={label} note={note} problem={problem}>
      {(control) => (
        <input
          {...control}
          autoComplete="off"
          spellCheck={false}
          value={typed ?? name}
          onChange={({ target }) => setTyped(target.value)}
          onBlur={commit}
          onKeyDown={(event) => {
            if (event.key === "Enter") commit();
            if (event.key !== "Escape" || typed === undefined) return;
            event.preventDefault();
            setTyped(undefined);
          }}
        />
      )}
    </Field>
  );
}
