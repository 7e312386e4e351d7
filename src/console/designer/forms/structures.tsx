import { ArrowUp, Plus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { isObject, type Json, type JsonSchema, own } from "../../../../schemas/json.ts";
import { ChoiceControl } from "../../form/controls.tsx";
import { SchemaField, type SchemaFieldProps } from "../../form/schema-form.tsx";
import { keyword, propertiesOf } from "../../form/schema-shape.ts";
import { Button, IconButton } from "../../ui/button.tsx";
import { humanize } from "../../ui/wording.ts";
import { patched } from "../model/edit-nodes.ts";
import { typeOf } from "./variables.ts";

/** Shown from the start, beside those that are required or have a value. */
const COMMON_KEYS = new Set(
  "title role quorum covers editable expiresIn args input saveAs model profile system prompt tools duration signal".split(
    " ",
  ),
);
const FEW_KEYS = 4;
const FORMS: Record<string, string> = { string: "Simple", integer: "Number", number: "Number", array: "A list" };

export function Section({
  label,
  schema,
  children,
}: {
  label: string;
  schema?: JsonSchema;
  children: ReactNode;
}): ReactNode {
  const note = schema && keyword(schema, "description", "string");
  return (
    <fieldset className="field">
      <legend className="field-label">{label}</legend>
      {note && <p className="field-note">{note}</p>}
      <div className="design-nested stack">{children}</div>
    </fieldset>
  );
}

/** An object's keys, with the less common ones folded away. Keys that the schema lacks can be seen and removed. */
export function Keys({
  schema,
  path,
  value,
  onChange,
  hidden = [],
}: Omit<SchemaFieldProps, "label"> & { hidden?: string[] }): ReactNode {
  const given = isObject(value) ? value : {};
  // Decided once, so that a field does not move while it is being filled in or emptied.
  const [filled] = useState(() => Object.keys(given));
  const known = propertiesOf(schema);
  const set = (name: string, next: Json | undefined): void => onChange(patched(given, { [name]: next }));
  const all = known.filter(({ name, schema }) => !("const" in schema) && (!hidden.includes(name) || name in given));
  const isShown = ({ name, isRequired }: (typeof all)[number]): boolean =>
    all.length <= FEW_KEYS ||
    isRequired ||
    COMMON_KEYS.has(name) ||
    filled.includes(name) ||
    (name === "stages" && name in given);
  const fields = (properties: typeof all): ReactNode =>
    properties.map(({ name, ...property }) => (
      <SchemaField
        key={name}
        {...property}
        label={keyword(property.schema, "title", "string") ?? humanize(name)}
        path={[...path, name]}
        value={own(given, name)}
        onChange={(next) => set(name, next)}
      />
    ));
  const folded = all.filter((property) => !isShown(property));
  const strays = Object.keys(given).filter((key) => !known.some(({ name }) => name === key));
  return (
    <div className="stack">
      {fields(all.filter(isShown))}
      {strays.map((key) => (
        <div key={key} className="row">
          <span className="grow field-problem">There is no setting "{key}".</span>
          <IconButton icon={Trash2} label={`Remove ${key}`} onClick={() => set(key, undefined)} />
        </div>
      ))}
      {folded.length > 0 && (
        <details className="design-more">
          <summary>More settings</summary>
          <div className="stack">{fields(folded)}</div>
        </details>
      )}
    </div>
  );
}

export function ObjectField(props: SchemaFieldProps): ReactNode {
  const { isRequired, onChange } = props;
  return (
    <Section {...props}>
      <Keys
        {...props}
        onChange={(next) => onChange(isRequired || Object.keys(next ?? {}).length > 0 ? next : undefined)}
      />
    </Section>
  );
}

export function ListField(props: SchemaFieldProps): ReactNode {
  const { schema, label, path, value, onChange } = props;
  const items = Array.isArray(value) ? value : [];
  const itemSchema = isObject(schema.items) ? schema.items : {};
  const set = (next: Json[]): void => onChange(next.length > 0 ? next : undefined);
  return (
    <Section {...props}>
      {items.map((item, index) => {
        const name = `${label.replace(/s$/, "")} ${index + 1}`;
        return (
          // biome-ignore lint/suspicious/noArrayIndexKey: JSON items have no identity but their place
          <div key={index} className="design-item">
            <SchemaField
              schema={itemSchema}
              label={name}
              path={[...path, index]}
              value={item}
              onChange={(next) => set(items.with(index, next ?? blankOf(itemSchema)))}
            />
            <div className="design-item-actions">
              {index > 0 && (
                <IconButton
                  icon={ArrowUp}
                  label={`Move ${name} up`}
                  onClick={() => set(items.toSpliced(index - 1, 2, item, items[index - 1] ?? null))}
                />
              )}
              <IconButton icon={Trash2} label={`Remove ${name}`} onClick={() => set(items.toSpliced(index, 1))} />
            </div>
          </div>
        );
      })}
      <div>
        <Button icon={Plus} aria-label={`Add to ${label}`} onClick={() => set([...items, blankOf(itemSchema)])}>
          Add
        </Button>
      </div>
    </Section>
  );
}

/** A value that may take one of several forms. */
export function UnionField(props: SchemaFieldProps): ReactNode {
  const { schema, label, value, onChange } = props;
  const forms = (schema.anyOf as Json[]).filter(isObject);
  const [picked, setPicked] = useState(0);
  const choices = forms.map((form) =>
    typeOf(form) === "boolean" ? [true, false] : "const" in form ? [form.const] : form.enum,
  );
  if (choices.every(Array.isArray)) return <ChoiceControl {...props} choices={choices.flat() as Json[]} />;
  const fitting =
    value === undefined || fits(forms[picked], value) ? picked : forms.findIndex((form) => fits(form, value));
  // Of two objects that fit, one with a constant in it is the more exact.
  const exact = forms.findIndex((form) => fits(form, value) && propertiesOf(form).some((key) => "const" in key.schema));
  const current = Math.max(0, exact < 0 ? fitting : exact);
  const form = forms[current] ?? {};
  const change = (index: number): void => {
    setPicked(index);
    const blank = blankOf(forms[index] ?? {});
    onChange(
      isObject(blank) && Object.keys(blank).length > 0
        ? blank
        : typeof props.path.at(-1) === "number"
          ? blank
          : undefined,
    );
  };
  return (
    <div className="design-union">
      <SchemaField
        {...props}
        key={current}
        schema={{ ...form, description: schema.description ?? form.description ?? "" }}
      />
      <select
        className="design-form"
        aria-label={`Form of ${label}`}
        value={current}
        onChange={({ target }) => change(Number(target.value))}
      >
        {forms.map((each, index) => (
          <option key={JSON.stringify(each)} value={index}>
            {nameOfForm(each)}
          </option>
        ))}
      </select>
    </div>
  );
}

function fits(form: JsonSchema | undefined, value: Json | undefined): boolean {
  const type = typeOf(form);
  if (!form || !isObject(value))
    return (Array.isArray(value) ? "array" : typeof value) === (type === "integer" ? "number" : type);
  return (
    type === "object" &&
    propertiesOf(form).every(({ name, schema, isRequired }) =>
      "const" in schema ? value[name] === schema.const : !isRequired || name in value,
    )
  );
}

function nameOfForm(form: JsonSchema): string {
  const key = propertiesOf(form).find(({ isRequired }) => isRequired);
  if (typeof key?.schema.const === "string") return humanize(key.schema.const);
  if (key && ["graph", "handover", "hosted"].includes(key.name)) return humanize(key.name);
  return Array.isArray(form.enum) ? "A choice" : (FORMS[typeOf(form) ?? ""] ?? "In detail");
}

/** The least that has a schema's form, for someone to fill in. */
function blankOf(schema: JsonSchema): Json {
  if ("const" in schema) return schema.const ?? null;
  if (Array.isArray(schema.anyOf) && isObject(schema.anyOf[0])) return blankOf(schema.anyOf[0]);
  const type = typeOf(schema);
  if (type === "integer" || type === "number") return keyword(schema, "minimum", "number") ?? 1;
  if (type !== "object") return type === "array" ? [] : "";
  const required = propertiesOf(schema).filter(({ isRequired }) => isRequired);
  return Object.fromEntries(required.map(({ name, schema }) => [name, blankOf(schema)]));
}
