import type { CatalogKind } from "../../../../schemas/catalog.ts";
import type { Condition } from "../../../../schemas/condition.ts";
import type { Graph, GraphNode } from "../../../../schemas/graph.ts";
import { isObject, type Json, type JsonObject } from "../../../../schemas/json.ts";
import { renameInCondition, renameInExpression, renameInTemplate } from "../../../expressions/rename.ts";
import { propertiesOf } from "../../form/schema-shape.ts";
import { isCondition } from "./drawable.ts";
import { patched } from "./edit-nodes.ts";
import { kindOf } from "./shapes.ts";

/** Config keys that hold the names of fields. Deeper in a config, `editable` names a tool's arguments. */
const NAME_KEYS = ["saveAs", "outcomeAs", "messages", "fields"];
/** They hold the designer's own data, whose keys mean nothing here. */
const DATA_KEYS = ["args", "input", "output", "values"];
const SCHEMA_KEYS = ["schema", "outputSchema"];
const ITEM_VARIABLES = ["item", "index"];

/** Gives a field another name, and follows through in all that reads or writes it. What it misses, the checks point out. */
export function renameField(graph: Graph, kinds: CatalogKind[], from: string, to: string): Graph {
  const named = (value: Json): Json => (Array.isArray(value) ? value.map(named) : value === from ? to : value);
  const keyed = (object: JsonObject): JsonObject =>
    Object.fromEntries(Object.entries(object).map(([key, value]) => [key === from ? to : key, value]));
  const inData = (value: Json): Json =>
    typeof value === "string" ? renameInTemplate(value, from, to) : mapped(value, inData);
  const inConfig = (value: Json, key = ""): Json => {
    if (SCHEMA_KEYS.includes(key)) return value;
    if (key === "when" && isCondition(value)) return renameInCondition(value as Condition, from, to) as Json;
    if (NAME_KEYS.includes(key)) return inData(named(value));
    return DATA_KEYS.includes(key) || typeof value === "string" ? inData(value) : mapped(value, inConfig);
  };
  // Without `saveAs`, a reply's properties go to the fields of the same names.
  const inReply = (schema: Json): Json =>
    isObject(schema) && isObject(schema.properties) && !Object.hasOwn(schema.properties, to)
      ? patched(schema, { properties: keyed(schema.properties), required: schema.required && named(schema.required) })
      : schema;
  const inSchemas = (schema: Json, name?: string): Json => {
    const users = graph.nodes.filter(({ config }) => config?.outputSchema === name);
    return users.length > 0 && users.every(({ config }) => config?.saveAs === undefined) ? inReply(schema) : schema;
  };
  const inNode = (node: GraphNode): GraphNode => {
    const byDefault = propertiesOf(kindOf(kinds, node)?.config ?? {}).filter(
      ({ name, schema }) => NAME_KEYS.includes(name) && schema.default === from && node.config?.[name] === undefined,
    );
    if (!node.config && byDefault.length === 0) return node;
    const config = { ...node.config, ...Object.fromEntries(byDefault.map(({ name }) => [name, from])) };
    const next = inConfig(config) as JsonObject;
    const { editable, values, items, outputSchema: schema } = next;
    if (editable !== undefined) next.editable = named(editable);
    if (isObject(values)) next.values = keyed(values);
    if (typeof items === "string" && !items.includes("{{")) next.items = renameInExpression(items, from, to);
    if (
      items !== undefined &&
      config.input !== undefined &&
      ITEM_VARIABLES.some((name) => name === from || name === to)
    ) {
      next.input = config.input;
    }
    if (next.saveAs === undefined && schema !== undefined) next.outputSchema = inReply(schema);
    return { ...node, config: next };
  };
  return patched(graph, {
    stateSchema: graph.stateSchema?.map((field) => (field.name === from ? { ...field, name: to } : field)),
    nodes: graph.nodes.map(inNode),
    schemas: graph.schemas && (mapped(graph.schemas, inSchemas) as Graph["schemas"]),
    edges: graph.edges?.map((edge) =>
      edge.condition === undefined ? edge : { ...edge, condition: renameInCondition(edge.condition, from, to) },
    ),
  });
}

function mapped(value: Json, change: (item: Json, key?: string) => Json): Json {
  if (Array.isArray(value)) return value.map((item) => change(item));
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, change(item as Json, key)]));
}
