import type { z } from "zod";
import { edgeSchema, type Graph, graphSchema, nodeSchema, stateFieldSchema } from "../../../schemas/graph.ts";
import { isObject, type Json, type JsonObject } from "../../../schemas/json.ts";
import { parseShape } from "../../../schemas/parse.ts";
import { graphError } from "./diagnostics.ts";
import { edgeIds } from "./edge-ids.ts";
import type { Report } from "./types.ts";

/** Stands in for a condition that could not be read. It is an object, so that no author can write this very one. */
export const UNREADABLE_CONDITION = { all: ["size([]) == 0"] };

/**
 * Reads a graph's outer shape. If that has faults, it reports them and returns as much as can be understood, so that
 * the later checks can still report theirs.
 */
export function readGraph(raw: JsonObject, report: Report): Graph {
  const parsed = parseShape(graphSchema, raw, "graph");
  if (parsed.ok) return parsed.value;
  const ids = edgeIds(listOf(raw.edges));
  for (const { code, message, path } of parsed.problems) {
    const [list, index] = path;
    const node = list === "nodes" && typeof index === "number" ? listOf(raw.nodes)[index] : undefined;
    const nodeId = isObject(node) && typeof node.id === "string" ? node.id : undefined;
    const edgeId = list === "edges" && typeof index === "number" ? ids[index] : undefined;
    report({ ...graphError(code, message), ...(nodeId && { nodeId }), ...(edgeId && { edgeId }) });
  }
  return salvage(raw);
}

function salvage(raw: JsonObject): Graph {
  const nodes = listOf(raw.nodes).flatMap((item) => {
    const node = validPart(nodeSchema, item);
    return node.id === undefined ? [] : [{ ...node, id: node.id, type: node.type ?? "" }];
  });
  const edges = listOf(raw.edges).flatMap((item) => {
    const { source, target, ...edge } = validPart(edgeSchema, item);
    const isGiven = isObject(item) && item.condition !== undefined;
    const condition = edge.condition ?? (isGiven ? UNREADABLE_CONDITION : undefined);
    return source === undefined || target === undefined ? [] : [{ ...edge, source, target, condition }];
  });
  const fields = listOf(raw.stateSchema).map(
    (item) => stateFieldSchema.safeParse(validPart(stateFieldSchema, item)).data,
  );
  // Without all its fields, a state schema would make every use of a missing one look like a second mistake.
  const whole = Array.isArray(raw.stateSchema) && fields.every((field) => field !== undefined);
  return { id: "graph", ...validPart(graphSchema, raw), nodes, edges, stateSchema: whole ? fields : undefined };
}

function validPart<Shape extends z.ZodRawShape>(
  schema: z.ZodObject<Shape>,
  value: Json,
): Partial<z.infer<z.ZodObject<Shape>>> {
  const entries = Object.entries(isObject(value) ? value : {}).filter(
    ([key, item]) => Object.hasOwn(schema.shape, key) && (schema.shape[key] as z.ZodType).safeParse(item).success,
  );
  return Object.fromEntries(entries) as Partial<z.infer<z.ZodObject<Shape>>>;
}

function listOf(value: Json | undefined): Json[] {
  return Array.isArray(value) ? value : [];
}
