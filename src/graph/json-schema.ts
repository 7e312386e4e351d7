import { z } from "zod";
import { graphSchema, nodeSchema } from "../../schemas/graph.ts";
import type { JsonObject } from "../../schemas/json.ts";
import type { NodeKind } from "../nodes/kind.ts";
import { NODE_KINDS } from "../nodes/registry.ts";

/** The JSON Schema of a graph file, with each kind's own config, for editors. */
export function graphJsonSchema(): JsonObject {
  const schema = graphSchema.extend({ nodes: z.array(z.union(NODE_KINDS.map(nodeOfKind))) });
  return z.toJSONSchema(schema.meta({ title: "Countersign graph" }), { io: "input" }) as JsonObject;
}

function nodeOfKind({ type, aliases = [], config, displayName, description }: NodeKind): z.ZodType {
  return nodeSchema
    .extend({ type: z.enum([type, ...aliases]), config: config.safeParse({}).success ? config.optional() : config })
    .meta({ title: displayName, description });
}
