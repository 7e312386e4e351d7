import { z } from "zod";
import { approvalRequestSchema, decisionSchema } from "../../schemas/approval.ts";
import { conditionSchema } from "../../schemas/condition.ts";
import { diagnosticSchema } from "../../schemas/diagnostic.ts";
import { draftSchema, graphSchema, graphVersionSchema, versionSummarySchema } from "../../schemas/graph.ts";
import type { JsonObject } from "../../schemas/json.ts";
import { apiKeySchema, userSchema } from "../../schemas/principal.ts";
import { problemSchema } from "../../schemas/problem.ts";
import { runSchema, runSummarySchema, traceEventSchema } from "../../schemas/run.ts";

/** The schemas that have a name in the document, and so in clients generated from it. Others are written in place. */
const NAMED: Record<string, z.ZodType> = {
  ApiKey: apiKeySchema,
  ApprovalRequest: approvalRequestSchema,
  Condition: conditionSchema,
  Decision: decisionSchema,
  Diagnostic: diagnosticSchema,
  Draft: draftSchema,
  Graph: graphSchema,
  GraphVersion: graphVersionSchema,
  Problem: problemSchema,
  Run: runSchema,
  RunSummary: runSummarySchema,
  TraceEvent: traceEventSchema,
  User: userSchema,
  VersionSummary: versionSummarySchema,
};

const uri = (name: string): string => `#/components/schemas/${name}`;

/** OpenAPI 3.1 speaks JSON Schema 2020-12, which Zod writes itself. */
function convert(schemas: Record<string, z.ZodType>): Record<string, JsonObject> {
  const registry = z.registry<{ id: string }>();
  for (const [id, schema] of Object.entries(schemas)) registry.add(schema, { id });
  // As input, answers stay open to the properties that later releases add.
  const converted = z.toJSONSchema(registry, { io: "input", uri }).schemas;
  return Object.fromEntries(
    Object.entries(converted).map(([name, { $schema, $id, id, ...schema }]) => [name, schema as JsonObject]),
  );
}

export function namedSchemas(): Record<string, JsonObject> {
  return convert(NAMED);
}

export function jsonSchemaOf(schema: z.ZodType): JsonObject {
  const name = Object.keys(NAMED).find((key) => NAMED[key] === schema);
  return name ? { $ref: uri(name) } : (convert({ ...NAMED, Unnamed: schema }).Unnamed ?? {});
}
