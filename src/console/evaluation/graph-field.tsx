import type { ReactNode } from "react";
import { graphIds } from "../runs/graph-ids.ts";
import { useQuery } from "../state/use-query.ts";
import { Field } from "../ui/field.tsx";

interface GraphFieldProps {
  value: string;
  note?: string;
  isRequired?: boolean;
  onChange(id: string): void;
}

export function GraphField({ value, onChange, ...field }: GraphFieldProps): ReactNode {
  const { data = [] } = useQuery("graph ids", graphIds);
  return (
    <Field label="Graph" {...field}>
      {(control) => (
        <select {...control} value={value} onChange={({ target }) => onChange(target.value)}>
          {[...new Set(["", value, ...data])].map((id) => (
            <option key={id}>{id}</option>
          ))}
        </select>
      )}
    </Field>
  );
}
