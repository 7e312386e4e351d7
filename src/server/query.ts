import { z } from "zod";
import { MAX_WAIT_SECONDS } from "../../schemas/api.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { own } from "../../schemas/json.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";
import type { Route } from "./route.ts";

const waitSchema = z
  .number()
  .nonnegative()
  .optional()
  .meta({ description: `Seconds to hold the answer while the run is running. At most ${MAX_WAIT_SECONDS} count.` });

export type QuerySchema = z.ZodObject<z.ZodRawShape>;

/** Every query parameter that a route takes. */
export function querySchemaOf(route: Route): QuerySchema {
  return z.strictObject({ ...route.query?.shape, ...(route.waits && { wait: waitSchema }) });
}

/** Gives query parameters the types that the schema asks for. A misspelt filter is refused: ignoring it would list too much. */
export function readQuery(schema: QuerySchema, given: Record<string, string[]>): { wait?: number } {
  const entries = Object.entries(given).map(([name, [text = "", ...more]]) => {
    if (more.length > 0) {
      throw new CountersignError(
        "invalid_request",
        `query.${name.slice(0, 80)} is given more than once. Give it once.`,
      );
    }
    return [name, decode(text, own(schema.shape, name))];
  });
  return parseOrRefuse(schema, Object.fromEntries(entries), "query");
}

/** Text that does not fit stays text, so that the schema words the refusal. */
function decode(text: string, field: z.core.$ZodType | undefined): unknown {
  const type = field instanceof z.ZodOptional ? field.unwrap() : field;
  if (type instanceof z.ZodNumber && /^-?\d+(\.\d+)?(e[+-]?\d+)?$/.test(text)) return Number(text);
  if (type instanceof z.ZodBoolean && (text === "true" || text === "false")) return text === "true";
  return text;
}

export function wholeNumber(text: string, place: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new CountersignError("invalid_request", `${place} must be a whole number, not "${text.slice(0, 40)}".`);
}
