import { type ReactNode, useState } from "react";
import { messageOf } from "../../../schemas/errors.ts";
import { canonicalJson, isObject, type Json } from "../../../schemas/json.ts";
import { DEFAULT_LIMITS } from "../../../schemas/limits.ts";
import { parseJson } from "../../graph/read/json.ts";
import { Field } from "../ui/field.tsx";
import type { SchemaFieldProps } from "./schema-form.tsx";
import { keyword, problemOf } from "./schema-shape.ts";

const MAX_LINE_LENGTH = 200;

function fieldOf({ schema, label, isRequired }: SchemaFieldProps): {
  label: string;
  isRequired?: boolean;
  note?: string;
} {
  return { label, isRequired, note: keyword(schema, "description", "string") };
}

function wordsFor(value: Json | undefined): string {
  if (typeof value === "boolean") return value ? "Yes" : "No";
  return typeof value === "string" ? value : value === undefined ? "" : JSON.stringify(value);
}

/** A ref that stops the form from being submitted while there is a problem. */
function blocking(problem: string | undefined): (control: HTMLInputElement | HTMLTextAreaElement | null) => void {
  return (control) => control?.setCustomValidity(problem ?? "");
}

export function ChoiceControl({ choices, ...props }: SchemaFieldProps & { choices: Json[] }): ReactNode {
  const { schema, value, onChange } = props;
  const isListed = (value ?? null) === null || choices.some((choice) => canonicalJson(choice) === canonicalJson(value));
  const offered = [...choices.filter((choice) => choice !== null), ...(isListed ? [] : [value])];
  return (
    <Field {...fieldOf(props)}>
      {(control) => (
        <select
          {...control}
          value={(value ?? null) === null ? "" : canonicalJson(value)}
          onChange={({ target }) => onChange(target.value === "" ? undefined : JSON.parse(target.value))}
        >
          <option value="">{schema.default === undefined ? "Not set" : `Default (${wordsFor(schema.default)})`}</option>
          {offered.map((choice) => (
            <option key={canonicalJson(choice)} value={canonicalJson(choice)}>
              {wordsFor(choice)}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function TextControl(props: SchemaFieldProps): ReactNode {
  const { schema, value, onChange } = props;
  const text = typeof value === "string" ? value : "";
  // Chosen once, since a change of element would lose the focus. An input would drop line breaks.
  const [isLong] = useState(() => text.length > 80 || (keyword(schema, "maxLength", "number") ?? 0) > MAX_LINE_LENGTH);
  const Control = isLong || text.includes("\n") ? "textarea" : "input";
  const problem = problemOf(schema, value);
  return (
    <Field {...fieldOf(props)} problem={problem}>
      {(control) => (
        <Control
          {...control}
          ref={blocking(problem)}
          value={text}
          placeholder={wordsFor(schema.default)}
          onChange={({ target }) => onChange(target.value || undefined)}
        />
      )}
    </Field>
  );
}

type Parsed = { value: Json | undefined } | { problem: string };

/** Keeps text that is on its way to being a value, for as long as the value is not changed from outside. */
function useTyped(
  { value, onChange }: SchemaFieldProps,
  print: (value: Json) => string,
  parse: (text: string) => Parsed,
): { text: string; problem?: string; type(text: string): void } {
  const [typed, setTyped] = useState<{ text: string; problem?: string; stands: string }>();
  const type = (text: string): void => {
    const parsed = text.trim() === "" ? { value: undefined } : parse(text);
    if ("problem" in parsed) setTyped({ text, problem: parsed.problem, stands: canonicalJson(value) });
    else {
      setTyped({ text, stands: canonicalJson(parsed.value) });
      onChange(parsed.value);
    }
  };
  if (typed?.stands === canonicalJson(value)) return { ...typed, type };
  return { text: value === undefined || value === null ? "" : print(value), type };
}

/** Not `type="number"`, which changes an amount when the wheel turns over it, and guesses what a comma means. */
export function NumberControl(props: SchemaFieldProps): ReactNode {
  const typed = useTyped(props, String, (text) => {
    if (!/^\s*-?(\d+\.?\d*|\.\d+)\s*$/.test(text))
      return { problem: "Enter a number such as 1250.50, without separators." };
    const digits = text.replace(/\D/g, "").replace(/^0+/, "");
    return digits.length > 15
      ? { problem: "Use at most 15 digits, so that it is kept exactly." }
      : { value: Number(text) };
  });
  const problem = typed.problem ?? problemOf(props.schema, props.value);
  return (
    <Field {...fieldOf(props)} problem={problem}>
      {(control) => (
        <input
          {...control}
          ref={blocking(problem)}
          inputMode="decimal"
          autoComplete="off"
          value={typed.text}
          placeholder={wordsFor(props.schema.default)}
          onChange={({ target }) => typed.type(target.value)}
        />
      )}
    </Field>
  );
}

export function JsonControl(props: SchemaFieldProps): ReactNode {
  const { type } = props.schema;
  const { text, problem, ...typed } = useTyped(
    props,
    (value) => JSON.stringify(value, null, 2),
    (source) => {
      try {
        const value = parseJson(source, { name: "JSON", maxDepth: DEFAULT_LIMITS.maxJsonDepth, lenient: true });
        if (type === "object" && !isObject(value)) return { problem: "Enter a JSON object, in { }." };
        return type === "array" && !Array.isArray(value) ? { problem: "Enter a JSON list, in [ ]." } : { value };
      } catch (error) {
        return { problem: messageOf(error) };
      }
    },
  );
  const field = fieldOf(props);
  return (
    <Field {...field} note={field.note ?? "As JSON."} problem={problem}>
      {(control) => (
        <textarea
          {...control}
          ref={blocking(problem)}
          className="input code"
          spellCheck={false}
          value={text}
          onChange={({ target }) => typed.type(target.value)}
        />
      )}
    </Field>
  );
}
