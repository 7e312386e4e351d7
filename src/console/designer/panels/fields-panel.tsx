import { Plus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { StateField } from "../../../../schemas/graph.ts";
import type { Json, JsonSchema } from "../../../../schemas/json.ts";
import { RESERVED_WORDS } from "../../../expressions/names.ts";
import { SchemaField } from "../../form/schema-form.tsx";
import { announce } from "../../state/toasts.ts";
import { Badge } from "../../ui/badge.tsx";
import { Button } from "../../ui/button.tsx";
import { Field } from "../../ui/field.tsx";
import { useDesign, useEditor } from "../context.ts";
import { NameField, Picker } from "../forms/pickers.tsx";
import { patched } from "../model/edit-nodes.ts";
import { renameField } from "../model/rename-field.ts";

const TYPES: Record<StateField["type"], string> = {
  string: "Text",
  number: "Number",
  integer: "Whole number",
  boolean: "Yes or no",
  object: "Object",
  array: "List",
  messages: "Conversation",
};
const TYPE_OPTIONS = Object.entries(TYPES).map(([value, label]) => ({ value, label }));
const BUILT_IN = ["run", "error"];
const SOURCES = [
  { value: "required", label: "The requester must give it" },
  { value: "optional", label: "The requester may give it" },
  { value: "internal", label: "Only the flow sets it" },
];

/** The state schema: what a run is started with, and what its nodes may write. */
export function FieldsPanel(): ReactNode {
  const { editor } = useDesign();
  const declared = useEditor(({ board }) => board.graph.stateSchema);
  const fields = declared ?? [];
  const [name, setName] = useState("");
  const [type, setType] = useState<StateField["type"]>("string");
  const set = (stateSchema: StateField[], merge?: string): void =>
    editor.edit({ ...editor.board.graph, stateSchema }, { merge });
  const rename = (from: string, to: string): void => {
    editor.edit(renameField(editor.board.graph, editor.board.kinds, from, to));
    announce(`Renamed ${from} to ${to} in this graph, but not in those that run it, or in triggers`);
  };
  const problemOf = (wanted: string): string | undefined => {
    if (!/^[A-Za-z_]\w{0,127}$/.test(wanted)) return "Use letters, digits and underscores, and no digit first.";
    if (RESERVED_WORDS.has(wanted) || BUILT_IN.includes(wanted)) return "Expressions use this word themselves.";
    return fields.some((field) => field.name === wanted) ? "Another field has this name." : undefined;
  };
  return (
    <div className="design-parts">
      <section className="stack">
        <div className="stack tight">
          <h2>Fields</h2>
          <p className="field-note">
            {declared
              ? "What a run is started with, and what its nodes keep. Conditions and templates can name these."
              : "This graph declares no fields, so it takes any input and its expressions are not type-checked."}
          </p>
        </div>
        <div>
          {fields.map((field, index) => (
            <FieldSettings
              // biome-ignore lint/suspicious/noArrayIndexKey: a field stays open while it is renamed
              key={index}
              field={field}
              problemOf={problemOf}
              onChange={(changes) =>
                set(fields.with(index, patched(field, changes)), `field ${index} ${Object.keys(changes)}`)
              }
              onRename={(to) => rename(field.name, to)}
              onRemove={() => set(fields.toSpliced(index, 1))}
            />
          ))}
        </div>
        <form
          className="stack"
          onSubmit={(event) => {
            event.preventDefault();
            if (problemOf(name)) return;
            set([...fields, { name, type, required: true }]);
            setName("");
          }}
        >
          <div className="design-pair">
            <Field label="New field" problem={name && problemOf(name)}>
              {(control) => (
                <input {...control} autoComplete="off" value={name} onChange={({ target }) => setName(target.value)} />
              )}
            </Field>
            <Picker
              label="Its type"
              schema={{}}
              empty=""
              options={TYPE_OPTIONS}
              value={type}
              onChange={(next) => setType(next as StateField["type"])}
            />
          </div>
          <Button type="submit" icon={Plus}>
            Add the field
          </Button>
        </form>
      </section>
    </div>
  );
}

interface FieldSettingsProps {
  field: StateField;
  problemOf(name: string): string | undefined;
  onChange(changes: Partial<StateField>): void;
  onRename(name: string): void;
  onRemove(): void;
}

function FieldSettings({ field, problemOf, onChange, onRename, onRemove }: FieldSettingsProps): ReactNode {
  const source = field.internal ? "internal" : field.required ? "required" : "optional";
  const type = field.type === "messages" ? "array" : field.type;
  const setting = (key: keyof StateField, label: string, schema: JsonSchema): ReactNode => (
    <SchemaField
      label={label}
      schema={schema}
      path={[key]}
      value={field[key]}
      onChange={(next) =>
        onChange({ [key]: key === "enum" && (next as Json[] | undefined)?.length === 0 ? undefined : next })
      }
    />
  );
  return (
    <details className="design-field">
      <summary>
        <code className="grow">{field.name}</code>
        <span className="muted small">{TYPES[field.type] ?? field.type}</span>
        <Badge tone={source === "required" ? "accent" : "neutral"}>{source}</Badge>
      </summary>
      <div className="stack">
        <div className="design-pair">
          <NameField label="Name" name={field.name} problemOf={problemOf} onRename={onRename} />
          <Picker
            label="Type"
            schema={{}}
            empty=""
            options={TYPE_OPTIONS}
            value={field.type}
            onChange={(next) => onChange({ type: next as StateField["type"] })}
          />
        </div>
        <Picker
          label="Who sets it"
          schema={{}}
          empty=""
          options={SOURCES}
          value={source}
          onChange={(next) =>
            onChange({ required: next === "required" || undefined, internal: next === "internal" || undefined })
          }
        />
        {setting("description", "Description", { type: "string" })}
        {setting("default", "Default", { type })}
        {["string", "number", "integer"].includes(type) &&
          setting("enum", "Allowed values", { type: "array", items: { type } })}
        {setting("reducer", "How a write combines with it", {
          enum: ["replace", "append", "merge", "sum"],
          default: "replace",
        })}
        {setting("schema", "Further rules", {
          type: "object",
          description: 'A JSON Schema, such as { "minimum": 0 }.',
        })}
        <Button icon={Trash2} onClick={onRemove}>
          Remove {field.name}
        </Button>
      </div>
    </details>
  );
}
