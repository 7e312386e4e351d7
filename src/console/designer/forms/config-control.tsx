import type { ReactNode } from "react";
import type { Condition } from "../../../../schemas/condition.ts";
import type { GraphNode } from "../../../../schemas/graph.ts";
import { isObject, type Json, type JsonSchema } from "../../../../schemas/json.ts";
import { nodeName } from "../../diagram/captions.ts";
import { JsonControl } from "../../form/controls.tsx";
import { type SchemaFieldProps, UsualField } from "../../form/schema-form.tsx";
import { inputSchemaOf, keyword, propertiesOf } from "../../form/schema-shape.ts";
import { api } from "../../state/api.ts";
import { useQuery } from "../../state/use-query.ts";
import { useDesign, useEditor } from "../context.ts";
import { isCondition } from "../model/drawable.ts";
import { ConditionField } from "./condition-field.tsx";
import { PairsField } from "./pairs-field.tsx";
import { ManyPicker, OpenPicker, type Option, Picker } from "./pickers.tsx";
import { floorOf } from "./policy-wording.ts";
import { ListField, ObjectField, UnionField } from "./structures.tsx";
import { TemplateField, ValueField } from "./template-field.tsx";
import { typeOf, useFieldNames } from "./variables.ts";

/** Templates whose descriptions do not say so. */
const TEMPLATE_KEYS = ["content", "message", "items", "users"];
const SCHEMA_KEYS = ["schema", "outputSchema"];

/**
 * The control for one key of a node's config. It goes by the key's schema and its name, never by the node's kind, so a
 * new kind that calls a tool `tool` or a role `role` gets the same pickers.
 */
export function ConfigControl({ node, ...props }: SchemaFieldProps & { node: GraphNode }): ReactNode {
  const { schema, path, value, onChange } = props;
  const { catalog, profiles, graphs } = useDesign();
  const nodes = useEditor(({ board }) => board.graph.nodes);
  const fields = useFieldNames();
  const key = String(path.findLast((step) => typeof step === "string"));
  const type = typeOf(schema);
  const options = (names: string[]): Option[] => names.map((name) => ({ value: name }));
  const nodesThat = (test: (other: GraphNode) => unknown): Option[] =>
    nodes
      .filter((other) => other.id !== node.id && test(other))
      .map((other) => ({ value: other.id, label: nodeName(other) }));
  const toolNamed = (name: Json | undefined): (typeof catalog.tools)[number] | undefined =>
    catalog.tools.find((tool) => tool.name === name);

  if (isConditionSchema(schema)) {
    if (value !== undefined && !isCondition(value)) return <JsonControl {...props} />;
    return <ConditionField {...props} value={value as Condition | undefined} />;
  }
  if (Array.isArray(schema.anyOf)) return <UnionField {...props} />;

  if (type === "string" && (value === undefined || typeof value === "string") && !schema.enum) {
    const isOffer =
      path[0] === "tools" && (path.length === 2 || (key === "name" && !("graph" in holderOf(node, path))));
    if (key === "tool" || isOffer) {
      const [tool, tools] = [
        toolNamed(value),
        catalog.tools.map(({ name, sensitive }) => ({ value: name, label: sensitive ? `${name} (sensitive)` : name })),
      ];
      const note = tool && [tool.description.replace(/(?<=\w)$/, "."), floorOf(tool)].join(" ");
      return (
        <Picker
          {...props}
          value={value || undefined}
          options={isOffer && path.length === 2 ? [...tools, { value: "ask_human" }] : tools}
          note={note}
        />
      );
    }
    if (key === "model") {
      return <OpenPicker {...props} options={catalog.models.map((model) => ({ value: model.key, label: model.id }))} />;
    }
    if (key === "collection") {
      // The catalog has each collection as a tool.
      const collections = catalog.tools.flatMap(({ name }) => /^(.+)\.search$/.exec(name)?.[1] ?? []);
      return <Picker {...props} options={options(collections)} />;
    }
    if (key === "profile") return <Picker {...props} options={options(profiles.map(({ name }) => name))} />;
    if (key === "graph")
      return (
        <OpenPicker
          {...props}
          options={options(graphs.flatMap(({ id, published }) => (published && !published.archivedAt ? [id] : [])))}
        />
      );
    if (key === "role" || key === "roles") return <OpenPicker {...props} options={options(catalog.roles)} />;
    if (["saveAs", "messages", "editable", "fields"].includes(key))
      return <OpenPicker {...props} options={options(fields)} />;
    if (key === "start") return <Picker {...props} options={nodesThat(({ parent }) => parent === node.id)} />;
    if (key === "handover") return <Picker {...props} options={nodesThat(() => true)} />;
    const note = keyword(schema, "description", "string");
    if (TEMPLATE_KEYS.includes(key) || /template/i.test(note ?? "")) {
      return (
        <TemplateField
          label={props.label}
          isRequired={props.isRequired}
          note={note}
          text={value ?? ""}
          onChange={(text) => onChange(text || undefined)}
        />
      );
    }
  }

  if (type === "array" && (value === undefined || Array.isArray(value))) {
    if (key === "covers") {
      const calls = nodesThat(({ config }) => typeof config?.tool === "string");
      const covered = nodes.flatMap(({ id, config }) => (value?.includes(id) && toolNamed(config?.tool)) || []);
      const floors = [...new Set(covered)].map((tool) => `${tool.name}: ${floorOf(tool)}`);
      return <ManyPicker {...props} options={calls} note={floors.join(" ") || undefined} />;
    }
    if (key === "differentFrom")
      return <ManyPicker {...props} options={nodesThat((other) => other.type === node.type)} />;
    if ((key === "editable" || key === "fields") && fields.length > 0)
      return <ManyPicker {...props} options={options(fields)} />;
    return <ListField {...props} />;
  }

  if (type === "object" && (value === undefined || isObject(value)) && !SCHEMA_KEYS.includes(key)) {
    if (propertiesOf(schema).length > 0) return <ObjectField {...props} />;
    const { tool, name, graph } = holderOf(node, path);
    if (typeof graph === "string") return <ChildInput {...props} graphId={graph} />;
    const input = key === "args" ? toolNamed(tool ?? name)?.input : undefined;
    return <PairsField {...props} declared={declaredAt(path, input)} />;
  }
  return type === undefined && !schema.enum ? <ValueField {...props} /> : <UsualField {...props} />;
}

function ChildInput({ graphId, ...props }: SchemaFieldProps & { graphId: string }): ReactNode {
  const isPublished = useDesign().graphs.some(({ id, published }) => id === graphId && published);
  const { data } = useQuery([graphId, isPublished], async () => (isPublished ? api.graphs.get(graphId) : undefined));
  return (
    <PairsField
      {...props}
      declared={declaredAt(props.path, data?.graph.stateSchema && inputSchemaOf(data.graph.stateSchema))}
    />
  );
}

/** Of what is offered to a model, the model gives whatever arguments its node leaves out. */
function declaredAt(path: (string | number)[], input: JsonSchema | undefined): JsonSchema | undefined {
  return input && path[0] === "tools" ? { ...input, required: [] } : input;
}

function isConditionSchema({ $ref, allOf }: JsonSchema): boolean {
  return $ref === "#/$defs/Condition" || (Array.isArray(allOf) && allOf.filter(isObject).some(isConditionSchema));
}

/** The object in a config that has the key at the end of `path`. */
function holderOf({ config }: GraphNode, path: (string | number)[]): Record<string, Json | undefined> {
  const holder = path
    .slice(0, -1)
    .reduce<unknown>((at, step) => (at as Record<string, unknown> | undefined)?.[step], config);
  return isObject(holder) ? holder : {};
}
