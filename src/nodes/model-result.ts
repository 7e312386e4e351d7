import { z } from "zod";
import type { Graph } from "../../schemas/graph.ts";
import { isObject, type JsonObject, type JsonSchema, jsonObject, own } from "../../schemas/json.ts";
import { didYouMean } from "../../schemas/suggest.ts";
import { schemaProblem } from "../expressions/json-schema.ts";
import type { ModelOutput } from "./activity.ts";
import { assistantMessage } from "./chat/messages.ts";
import type { NodeSite, Write } from "./kind.ts";

export const outputSchemaConfig = z
  .union([z.string().min(1), jsonObject], { error: "expected a JSON Schema, or a name in the graph's schemas" })
  .describe("Asks for JSON of this shape: a JSON Schema, or a name in the graph's schemas.");

interface ResultConfig {
  outputSchema?: string | JsonSchema;
  saveAs?: string;
}

export interface ModelResult {
  outputSchema?: JsonSchema;
  writes: Write[];
  updates(reply: ModelOutput): JsonObject;
}

/** Plans where a model's reply goes: into `saveAs`, or else property by property into the fields of the same names. */
export function planModelResult(config: ResultConfig, site: NodeSite): ModelResult {
  const outputSchema = checkedSchema(config.outputSchema, site);
  const { saveAs } = config;
  if (saveAs && site.field(saveAs)?.reducer === "messages") {
    const updates = ({ id, text }: ModelOutput): JsonObject => ({ [saveAs]: assistantMessage({ id, text }) });
    return { outputSchema, writes: [{ field: saveAs }], updates };
  }
  if (saveAs) {
    const writes = [site.write(saveAs, outputSchema ?? { type: "string" }, "saveAs")];
    return {
      outputSchema,
      writes,
      updates: ({ text, output }) => ({ [saveAs]: output === undefined ? text : output }),
    };
  }
  const writes = propertiesOf(outputSchema).flatMap(([name, type]) => {
    if (site.field(name)) return [site.write(name, type, `outputSchema.properties.${name}`)];
    site.warn("unused_output", `The reply's "${name}" is dropped: no field has that name. Add one, or use saveAs.`);
    return [];
  });
  const updates = ({ output }: ModelOutput): JsonObject =>
    Object.fromEntries(Object.entries(output ?? {}).filter(([name]) => writes.some(({ field }) => field === name)));
  return { outputSchema, writes, updates };
}

export function fieldsImpliedByResult(config: ResultConfig, graph: Graph): [string, JsonSchema][] {
  const schema = resolve(config.outputSchema, graph);
  // A property's schema may lean on definitions that do not travel with it.
  return config.saveAs ? [] : propertiesOf(schema).filter(([, type]) => !JSON.stringify(type).includes('"$ref"'));
}

function resolve(schema: ResultConfig["outputSchema"], graph: Graph): JsonSchema | undefined {
  return typeof schema === "string" ? own(graph.schemas ?? {}, schema) : schema;
}

function checkedSchema(named: ResultConfig["outputSchema"], site: NodeSite): JsonSchema | undefined {
  if (named === undefined) return undefined;
  const schema = resolve(named, site.graph);
  if (!schema) {
    const add = ` Add "schemas": { "${named}": { "type": "object", "properties": { ... } } } to the graph.`;
    const hint = didYouMean(String(named), Object.keys(site.graph.schemas ?? {})) || add;
    site.error("unknown_schema", `config.outputSchema names "${named}", which is not in the graph's schemas.${hint}`);
    return {};
  }
  const problem = schemaProblem(schema);
  if (problem) site.error("invalid_schema", `config.outputSchema is not a usable JSON Schema: ${problem}`);
  return problem ? {} : schema;
}

function propertiesOf(schema: JsonSchema | undefined): [string, JsonSchema][] {
  const properties = isObject(schema?.properties) ? schema.properties : {};
  return Object.entries(properties).map(([name, type]) => [name, isObject(type) ? type : {}]);
}
