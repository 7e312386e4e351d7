import { Plus, Trash2, WandSparkles } from "lucide-react";
import { type ReactNode, useId, useState } from "react";
import { isObject, type Json, type JsonSchema, own } from "../../../../schemas/json.ts";
import type { SchemaFieldProps } from "../../form/schema-form.tsx";
import { propertiesOf } from "../../form/schema-shape.ts";
import { Button, IconButton } from "../../ui/button.tsx";
import { patched } from "../model/edit-nodes.ts";
import { Section } from "./structures.tsx";
import { ValueField } from "./template-field.tsx";
import { typeOf, useFieldNames, useVariables } from "./variables.ts";

/** Named values, each of which may be a template. `declared` is the schema of whatever takes them, such as a tool. */
export function PairsField({ declared = {}, ...props }: SchemaFieldProps & { declared?: JsonSchema }): ReactNode {
  const { label, value, isRequired, onChange } = props;
  const given = isObject(value) ? value : {};
  const [fields, variables, listId] = [useFieldNames(), useVariables(), useId()];
  const [adding, setAdding] = useState("");
  const set = (changes: Record<string, Json | undefined>): void => {
    const next = patched(given, changes);
    onChange(isRequired || Object.keys(next).length > 0 ? next : undefined);
  };
  const properties = propertiesOf(declared);
  const others = Object.keys(given).filter((key) => !properties.some(({ name }) => name === key));
  const namesakes = properties.filter(({ name }) => fields.includes(name) && !Object.hasOwn(given, name));
  const isOpen = properties.length === 0 || !!declared.additionalProperties;
  const add = (): void => {
    if (adding.trim() && !Object.hasOwn(given, adding.trim())) set({ [adding.trim()]: "" });
    setAdding("");
  };
  return (
    <Section {...props}>
      {properties.map(({ name, schema, isRequired }) => (
        <ValueField
          key={name}
          label={name}
          schema={schema}
          isRequired={isRequired}
          placeholder={Array.isArray(schema.enum) ? schema.enum.join(", ") : typeOf(schema)}
          value={own(given, name)}
          onChange={(next) => set({ [name]: next })}
        />
      ))}
      {others.map((name) => (
        <div key={name} className="design-item">
          <ValueField
            label={name}
            schema={
              props.path.at(-1) === "values"
                ? { type: typeOf(variables.find(({ path }) => path === name)?.schema) ?? null }
                : {}
            }
            value={given[name] === "" ? undefined : given[name]}
            onChange={(next) => set({ [name]: next === undefined ? "" : next })}
          />
          <div className="design-item-actions">
            <IconButton icon={Trash2} label={`Remove ${name}`} onClick={() => set({ [name]: undefined })} />
          </div>
        </div>
      ))}
      {namesakes.length > 0 && (
        <Button
          icon={WandSparkles}
          onClick={() => set(Object.fromEntries(namesakes.map(({ name }) => [name, `{{ ${name} }}`])))}
        >
          Fill from fields of the same name
        </Button>
      )}
      {isOpen && (
        <div className="field-item">
          <input
            className="input"
            aria-label={`Name to add to ${label}`}
            placeholder="Name"
            list={listId}
            value={adding}
            onChange={({ target }) => setAdding(target.value)}
            onKeyDown={({ key }) => key === "Enter" && add()}
          />
          <datalist id={listId}>
            {fields.map((name) => (
              <option key={name} value={name} />
            ))}
          </datalist>
          <Button icon={Plus} aria-label={`Add to ${label}`} onClick={add}>
            Add
          </Button>
        </div>
      )}
    </Section>
  );
}
