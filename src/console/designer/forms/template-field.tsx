import { type KeyboardEvent, type ReactNode, useId, useLayoutEffect, useRef, useState } from "react";
import { canonicalJson, type Json } from "../../../../schemas/json.ts";
import { DEFAULT_LIMITS } from "../../../../schemas/limits.ts";
import { parseJson } from "../../../graph/read/json.ts";
import type { SchemaFieldProps } from "../../form/schema-form.tsx";
import { keyword } from "../../form/schema-shape.ts";
import { Field } from "../../ui/field.tsx";
import { typeOf, useVariables, type Variable } from "./variables.ts";

const MAX_SUGGESTIONS = 8;

interface TemplateFieldProps {
  label: string;
  note?: string;
  isRequired?: boolean;
  /** All of the text is an expression, and not only what is in braces. */
  isExpression?: boolean;
  placeholder?: string;
  text: string;
  onChange(text: string): void;
}

/** Text with expressions in it. Inside `{{`, it suggests the fields that begin with what has been typed. */
export function TemplateField({ isExpression, placeholder, text, onChange, ...field }: TemplateFieldProps): ReactNode {
  const variables = useVariables();
  const [caret, setCaret] = useState<number>();
  const [chosen, setChosen] = useState(0);
  const [input, placed, listId] = [useRef<HTMLTextAreaElement>(null), useRef<number>(undefined), useId()];
  useLayoutEffect(() => {
    if (placed.current !== undefined) input.current?.setSelectionRange(placed.current, placed.current);
    placed.current = undefined;
  });

  const [before, after] = [text.slice(0, caret ?? 0), text.slice(caret ?? 0)];
  const word = /[\w.]*$/.exec(before.slice(-200))?.[0] ?? "";
  const isOpen = isExpression ? word !== "" : before.lastIndexOf("{{") > before.lastIndexOf("}}");
  const offered = variables
    .filter(({ path }) => isOpen && path !== word && path.toLowerCase().startsWith(word.toLowerCase()))
    .slice(0, MAX_SUGGESTIONS);

  const accept = ({ path }: Variable): void => {
    const start = before.slice(0, before.length - word.length);
    const isClosed = isExpression || /^[^{]*}}/.test(after);
    const written = `${start}${start.endsWith("{{") ? " " : ""}${path}${isClosed ? "" : " }}"}`;
    placed.current = written.length;
    setCaret(undefined);
    onChange(written + after);
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const current = offered[chosen];
    if (!current) return;
    if (event.key === "Enter") accept(current);
    else if (event.key === "Escape") setCaret(undefined);
    else if (event.key === "ArrowDown") setChosen((chosen + 1) % offered.length);
    else if (event.key === "ArrowUp") setChosen((chosen + offered.length - 1) % offered.length);
    else return;
    event.preventDefault();
  };

  return (
    <Field {...field}>
      {(control) => (
        <div className="design-suggesting">
          <textarea
            {...control}
            ref={input}
            rows={1}
            className={isExpression ? "input code" : "input"}
            spellCheck={false}
            placeholder={placeholder}
            aria-autocomplete="list"
            aria-controls={offered.length > 0 ? listId : undefined}
            aria-activedescendant={offered[chosen] && `${listId}-${chosen}`}
            value={text}
            onKeyDown={onKeyDown}
            onBlur={() => setCaret(undefined)}
            onClick={() => setCaret(undefined)}
            onKeyUp={({ currentTarget }) => currentTarget.selectionStart !== caret && setCaret(undefined)}
            onChange={({ target }) => {
              setCaret(target.selectionStart);
              setChosen(0);
              onChange(target.value);
            }}
          />
          {offered.length > 0 && (
            <div id={listId} role="listbox" aria-label="Fields" className="design-popup">
              {offered.map((variable, index) => (
                <div
                  key={variable.path}
                  id={`${listId}-${index}`}
                  role="option"
                  tabIndex={-1}
                  aria-selected={index === chosen}
                  onMouseDown={(event) => {
                    event.preventDefault();
                    accept(variable);
                  }}
                >
                  <code className="grow">{variable.path}</code>
                  <span className="field-note">{typeOf(variable.schema)}</span>
                </div>
              ))}
            </div>
          )}
        </div>
      )}
    </Field>
  );
}

/** A value of any type, or a template that gives one. Unless the schema asks for text, what reads as JSON is JSON. */
export function ValueField({
  schema,
  label,
  isRequired,
  value,
  onChange,
  placeholder,
}: Omit<SchemaFieldProps, "path"> & { placeholder?: string }): ReactNode {
  const parse = (text: string): Json => (typeOf(schema) === "string" ? text : jsonOrText(text));
  const [typed, setTyped] = useState<{ text: string; stands: string }>();
  const printed =
    value === undefined
      ? ""
      : typeof value === "string" && value && parse(value) === value
        ? value
        : JSON.stringify(value);
  return (
    <TemplateField
      label={label}
      isRequired={isRequired}
      note={keyword(schema, "description", "string")}
      placeholder={placeholder}
      text={typed?.stands === canonicalJson([value, value === undefined]) ? typed.text : printed}
      onChange={(text) => {
        const next = text === "" ? undefined : parse(text);
        setTyped({ text, stands: canonicalJson([next, next === undefined]) });
        onChange(next);
      }}
    />
  );
}

/** A number that would be rounded stays text, which the validator then refuses. */
function jsonOrText(text: string): Json {
  try {
    return parseJson(text, { name: "JSON", maxDepth: DEFAULT_LIMITS.maxJsonDepth });
  } catch {
    return text;
  }
}
