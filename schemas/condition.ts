import { z } from "zod";
import { type Json, jsonValue } from "./json.ts";

export const OPERATORS = ["eq", "ne", "gt", "gte", "lt", "lte", "in", "contains", "exists"] as const;
export type Operator = (typeof OPERATORS)[number];

export type Condition =
  | string
  | { field: string; operator: Operator; value?: Json }
  | { all: Condition[] }
  | { any: Condition[] }
  | { not: Condition };

export const conditionSchema: z.ZodType<Condition, Condition> = z
  .lazy(() =>
    z.union(
      [
        z.string().min(1),
        z.strictObject({ field: z.string().min(1), operator: z.enum(OPERATORS), value: jsonValue.optional() }),
        z.strictObject({ all: z.array(conditionSchema).min(1) }),
        z.strictObject({ any: z.array(conditionSchema).min(1) }),
        z.strictObject({ not: conditionSchema }),
      ],
      { error: "expected a CEL string, { field, operator, value }, { all }, { any } or { not }" },
    ),
  )
  .meta({ id: "Condition" });
