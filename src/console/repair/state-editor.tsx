import { type ReactNode, useMemo } from "react";
import type { Graph } from "../../../schemas/graph.ts";
import { canonicalJson, type JsonObject, own } from "../../../schemas/json.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { inputSchemaOf } from "../form/schema-shape.ts";
import { Change, Text } from "../ui/value.tsx";
import { humanize } from "../ui/wording.ts";

/** The fields that differ, with null for one that has been emptied. */
export function changesBetween(before: JsonObject, after: JsonObject): JsonObject {
  const values = Object.keys({ ...before, ...after }).map((name) => [name, own(after, name) ?? null] as const);
  return Object.fromEntries(
    values.filter(([name, value]) => canonicalJson(value) !== canonicalJson(own(before, name) ?? null)),
  );
}

interface Props {
  graph: Graph;
  before: JsonObject;
  value: JsonObject;
  onChange(value: JsonObject): void;
}

/** Every field of a run's state, the internal ones too, and what has been changed in them. */
export function StateEditor({ graph, before, value, onChange }: Props): ReactNode {
  const schema = useMemo(() => {
    // A stored conversation holds calls and results, which only JSON can show.
    const fields = graph.stateSchema?.map(({ internal, required, default: _default, type, ...field }) => ({
      ...field,
      type: type === "messages" ? ("array" as const) : type,
    }));
    return fields ? inputSchemaOf(fields) : {};
  }, [graph]);
  const changes = Object.entries(changesBetween(before, value));
  const filled = Object.fromEntries(Object.entries(value).filter(([, each]) => each !== null));
  return (
    <>
      {graph.stateSchema?.length !== 0 && <SchemaForm schema={schema} value={filled} onChange={onChange} />}
      {changes.length > 0 && (
        <section className="stack tight" aria-label="Your changes">
          {changes.map(([name, to]) => (
            <div key={name}>
              <p className="muted small">
                <Text>{humanize(name)}</Text>
              </p>
              <Change from={own(before, name) ?? null} to={to} />
            </div>
          ))}
        </section>
      )}
    </>
  );
}
