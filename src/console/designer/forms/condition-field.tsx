import { Plus, Trash2 } from "lucide-react";
import type { ReactNode } from "react";
import type { Condition, Operator } from "../../../../schemas/condition.ts";
import { ChoiceControl, JsonControl, NumberControl, TextControl } from "../../form/controls.tsx";
import { Button, IconButton } from "../../ui/button.tsx";
import { Field } from "../../ui/field.tsx";
import { patched } from "../model/edit-nodes.ts";
import { OpenPicker, Picker } from "./pickers.tsx";
import { TemplateField } from "./template-field.tsx";
import { typeOf, useVariables } from "./variables.ts";

type Rule = Extract<Condition, { field: string }>;

const FORMS = {
  rule: "If a field compares",
  all: "If all of these hold",
  any: "If any of these holds",
  not: "Unless this holds",
  expression: "If an expression is true",
};
type Form = keyof typeof FORMS;

const OPERATORS: Record<Operator, string> = {
  eq: "is",
  ne: "is not",
  gt: "is more than",
  gte: "is at least",
  lt: "is less than",
  lte: "is at most",
  in: "is one of",
  contains: "contains",
  exists: "is set",
};

/** It is not valid, so a condition that has only been begun is never taken for none. */
const BLANK: Rule = { field: "", operator: "eq" };

interface ConditionProps {
  label: string;
  isRequired?: boolean;
  value: Condition | undefined;
  onChange(value: Condition | undefined): void;
}

export function ConditionField({ label, isRequired, value, onChange }: ConditionProps): ReactNode {
  return (
    <div className="stack tight">
      <Field label={label}>
        {(control) => (
          <select
            {...control}
            value={value === undefined ? "" : formOf(value)}
            onChange={({ target }) => onChange(target.value ? recast(value, target.value as Form) : undefined)}
          >
            {!isRequired && <option value="">Always</option>}
            {Object.entries(FORMS).map(([form, words]) => (
              <option key={form} value={form}>
                {words}
              </option>
            ))}
          </select>
        )}
      </Field>
      {value !== undefined && (
        <div className="design-nested stack">
          <Inside value={value} onChange={onChange} />
        </div>
      )}
    </div>
  );
}

function Inside({ value, onChange }: { value: Condition; onChange(value: Condition): void }): ReactNode {
  if (typeof value === "string") {
    return (
      <TemplateField label="Expression" isExpression placeholder="amount > 100" text={value} onChange={onChange} />
    );
  }
  const form = formOf(value);
  if (form === "rule") return <RuleFields rule={value as Rule} onChange={onChange} />;
  const parts = partsOf(value);
  const set = (next: Condition[]): void => onChange(joined(form, next));
  return (
    <>
      {parts.map((part, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: the parts of a condition have no identity but their place
        <div key={index} className="design-item">
          <ConditionField
            label={`Part ${index + 1}`}
            isRequired
            value={part}
            onChange={(next) => set(parts.with(index, next ?? BLANK))}
          />
          {parts.length > 1 && (
            <div className="design-item-actions">
              <IconButton
                icon={Trash2}
                label={`Remove part ${index + 1}`}
                onClick={() => set(parts.toSpliced(index, 1))}
              />
            </div>
          )}
        </div>
      ))}
      {form !== "not" && (
        <div>
          <Button icon={Plus} onClick={() => set([...parts, BLANK])}>
            Add a part
          </Button>
        </div>
      )}
    </>
  );
}

function RuleFields({ rule, onChange }: { rule: Rule; onChange(rule: Rule): void }): ReactNode {
  const variables = useVariables();
  const schema = variables.find(({ path }) => path === rule.field)?.schema ?? {};
  const { operator, value } = rule;
  const type = typeOf(schema);
  const props = {
    label: "Value",
    path: [],
    schema: {},
    value,
    onChange: (next: Rule["value"]) => onChange(patched(rule, { value: next })),
  };
  const isUnsetOr = (wanted: string): boolean => value === undefined || typeof value === wanted;
  const control = (): ReactNode => {
    if (operator === "in")
      return <JsonControl {...props} schema={{ type: "array", description: 'A list, such as ["a", "b"].' }} />;
    if (operator === "exists" || type === "boolean") return <ChoiceControl {...props} choices={[true, false]} />;
    if (Array.isArray(schema.enum) && operator !== "contains")
      return <ChoiceControl {...props} choices={schema.enum} />;
    if ((type === "number" || type === "integer") && isUnsetOr("number")) return <NumberControl {...props} />;
    return type === "string" && isUnsetOr("string") ? <TextControl {...props} /> : <JsonControl {...props} />;
  };
  return (
    <div className="design-rule">
      <OpenPicker
        label="Field"
        schema={{}}
        options={variables.map(({ path }) => ({ value: path }))}
        value={rule.field}
        onChange={(field) => onChange({ ...rule, field: String(field ?? "") })}
      />
      <Picker
        label="Comparison"
        schema={{}}
        empty=""
        options={Object.entries(OPERATORS).map(([name, label]) => ({ value: name, label }))}
        value={operator}
        onChange={(next) => onChange({ ...rule, operator: next as Operator })}
      />
      {control()}
    </div>
  );
}

function formOf(condition: Condition): Form {
  if (typeof condition === "string") return "expression";
  return (["all", "any", "not"] as const).find((form) => form in condition) ?? "rule";
}

function partsOf(condition: Condition): Condition[] {
  if (typeof condition === "string") return [condition];
  return "all" in condition
    ? condition.all
    : "any" in condition
      ? condition.any
      : "not" in condition
        ? [condition.not]
        : [condition];
}

function joined(form: Form, parts: Condition[]): Condition {
  return form === "all" ? { all: parts } : form === "any" ? { any: parts } : { not: parts[0] ?? BLANK };
}

/** Keeps as much of a condition as another form can hold. */
function recast(condition: Condition | undefined = BLANK, form: Form): Condition {
  const parts = partsOf(condition);
  if (form === "not") return { not: condition };
  if (form === "all" || form === "any") return joined(form, parts);
  return parts.find((part) => formOf(part) === form) ?? (form === "rule" ? BLANK : "");
}
