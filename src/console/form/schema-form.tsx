import { Plus, Trash2 } from "lucide-react";
import { createContext, type ReactNode, useContext } from "react";
import { isObject, type Json, type JsonObject, type JsonSchema, own, without } from "../../../schemas/json.ts";
import { Button, IconButton } from "../ui/button.tsx";
import { humanize } from "../ui/wording.ts";
import { ChoiceControl, JsonControl, NumberControl, TextControl } from "./controls.tsx";
import { keyword, propertiesOf, shapeOf } from "./schema-shape.ts";

export interface SchemaFieldProps {
  schema: JsonSchema;
  label: string;
  /** The keys that lead to it from the form's value. */
  path: (string | number)[];
  isRequired?: boolean;
  /** Undefined when the field is empty. */
  value: Json | undefined;
  onChange(value: Json | undefined): void;
}

/** Gives a field a control of its own, or returns undefined to leave it the usual one. */
export type CustomControl = (field: SchemaFieldProps) => ReactNode | undefined;

export const Custom = createContext<CustomControl | undefined>(undefined);

interface SchemaFormProps {
  /** Of an object. */
  schema: JsonSchema;
  value: JsonObject;
  onChange(value: JsonObject): void;
  control?: CustomControl;
}

/**
 * Typed fields for a JSON Schema. Put it in a `<form>`: a field whose text is not a value marks itself invalid, so the
 * browser will not submit the value that it had before.
 */
export function SchemaForm({ schema, value, onChange, control }: SchemaFormProps): ReactNode {
  return (
    <Custom value={control}>
      {shapeOf(schema) === "object" ? (
        <Properties schema={schema} path={[]} value={value} onChange={onChange} isRequired />
      ) : (
        <JsonControl
          schema={{ type: "object" }}
          label="Values"
          path={[]}
          value={value}
          onChange={(next) => onChange(isObject(next) ? next : {})}
        />
      )}
    </Custom>
  );
}

export function SchemaField(props: SchemaFieldProps): ReactNode {
  const custom = useContext(Custom)?.(props);
  return custom === undefined ? <UsualField {...props} /> : custom;
}

/** The control that a field has unless it is given its own. */
export function UsualField(props: SchemaFieldProps): ReactNode {
  const { schema, value, isRequired, onChange } = props;
  const shape = shapeOf(schema);
  const isUnset = value === undefined || value === null;
  if (shape === "choice") return <ChoiceControl {...props} choices={schema.enum as Json[]} />;
  if (shape === "boolean") return <ChoiceControl {...props} choices={[true, false]} />;
  // A value of another type than its schema's is shown as it is, never as an empty field.
  if (shape === "text" && (isUnset || typeof value === "string")) return <TextControl {...props} />;
  if (shape === "number" && (isUnset || typeof value === "number")) return <NumberControl {...props} />;
  if (shape === "list" && (isUnset || Array.isArray(value))) return <List {...props} />;
  if (shape !== "object" || !(isUnset || isObject(value))) return <JsonControl {...props} />;
  return (
    <Group {...props}>
      <Properties
        {...props}
        value={isObject(value) ? value : {}}
        isRequired={isRequired || !isUnset}
        onChange={(next) => onChange(isRequired || Object.keys(next).length > 0 ? next : undefined)}
      />
    </Group>
  );
}

type PropertiesProps = Pick<SchemaFieldProps, "schema" | "path" | "isRequired"> &
  Pick<SchemaFormProps, "value" | "onChange">;

function Properties({ schema, path, value, isRequired, onChange }: PropertiesProps): ReactNode {
  return (
    <div className="stack">
      {propertiesOf(schema).map(({ name, ...property }) => (
        <SchemaField
          key={name}
          schema={property.schema}
          label={keyword(property.schema, "title", "string") ?? humanize(name)}
          path={[...path, name]}
          isRequired={isRequired && property.isRequired}
          value={own(value, name)}
          onChange={(next) => onChange(next === undefined ? without(value, name) : { ...value, [name]: next })}
        />
      ))}
    </div>
  );
}

function List(props: SchemaFieldProps): ReactNode {
  const { schema, label, path, value, onChange } = props;
  const items = Array.isArray(value) ? value : [];
  const itemSchema = schema.items as JsonSchema;
  return (
    <Group {...props}>
      {items.map((item, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: JSON items have no identity but their place
        <div key={index} className="field-item">
          <div className="grow">
            <SchemaField
              schema={itemSchema}
              label={`${label} ${index + 1}`}
              path={[...path, index]}
              isRequired
              value={item ?? undefined}
              onChange={(next) => onChange(items.with(index, next ?? null))}
            />
          </div>
          <IconButton
            icon={Trash2}
            label={`Remove ${label} ${index + 1}`}
            onClick={() => onChange(items.toSpliced(index, 1))}
          />
        </div>
      ))}
      <div>
        <Button
          icon={Plus}
          aria-label={`Add to ${label}`}
          disabled={items.length >= (keyword(schema, "maxItems", "number") ?? Infinity)}
          onClick={() => onChange([...items, shapeOf(itemSchema) === "object" ? {} : null])}
        >
          Add
        </Button>
      </div>
    </Group>
  );
}

function Group({ schema, label, children }: SchemaFieldProps & { children: ReactNode }): ReactNode {
  const note = keyword(schema, "description", "string");
  return (
    <fieldset className="field">
      <legend className="field-label">{label}</legend>
      {note && <p className="field-note">{note}</p>}
      <div className="field-group stack">{children}</div>
    </fieldset>
  );
}
