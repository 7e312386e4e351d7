import type { JsonObject, JsonSchema } from "../../../schemas/json.ts";
import type { Limits } from "../../../schemas/limits.ts";
import type { Tool } from "../../engine/ports/calls.ts";
import { assembleTool } from "../assemble.ts";
import type { Source } from "./child/reads.ts";
import { type DeclaredDatabase, QUEUE_ALLOWANCE_MS } from "./database.ts";
import type { JobOptions, SqlPool } from "./pool.ts";

interface Definition {
  description: string;
  /** All are required. */
  properties: Record<string, JsonSchema>;
  output: JsonSchema;
  run(args: JsonObject, source: Source, options: JobOptions): ReturnType<Tool["call"]>;
}

const MAX_SQL_LENGTH = 20_000;
const DEFAULT_SAMPLE_ROWS = 3;
const OBJECTS: JsonSchema = { type: "array", items: { type: "object" } };

export const ROWS_PROPERTIES: Record<string, JsonSchema> = {
  columns: { type: "array", items: { type: "string" } },
  rows: OBJECTS,
  truncated: { type: "boolean" },
};

/** `NAME.tables`, `NAME.describe` and `NAME.query`, or those of them that the config asks for. */
export function databaseTools(database: DeclaredDatabase, pool: SqlPool, limits: Limits): Tool[] {
  const { name, place, path, config, scope, timeoutMs } = database;
  const definitions = define(database, pool);
  return [...new Set(config.tools)].map((kind) => {
    const { description, output, run, ...definition } = definitions[kind];
    const properties = {
      ...definition.properties,
      ...(scope && { [scope.argument]: { type: ["string", "number"], minLength: 1 } }),
    };
    const spec = {
      name: `${name}.${kind}`,
      place,
      description: [description, config.description].filter(Boolean).join(" "),
      input: { type: "object", properties, required: Object.keys(properties), additionalProperties: false },
      output,
      approval: kind === "query" ? config.approval : undefined,
      tenants: config.tenants,
      idempotent: true,
    };
    const tool = assembleTool(spec, limits, () => (args, { signal }) => {
      const source = { path, scope: scope && { tables: scope.tables, value: args[scope.argument] ?? null } };
      return run(args, source, { timeoutMs, signal });
    });
    return { ...tool, timeoutMs: timeoutMs + QUEUE_ALLOWANCE_MS, ...(scope && { bound: [scope.argument] }) };
  });
}

function define({ name, config, caps }: DeclaredDatabase, pool: SqlPool): Record<(typeof config.tools)[0], Definition> {
  // Where a person reviews each query, no row should get out without one.
  const sampleRows = config.sampleRows ?? (config.approval ? 0 : DEFAULT_SAMPLE_ROWS);
  return {
    tables: {
      description: `List the tables and views of the SQLite database "${name}".`,
      properties: {},
      output: OBJECTS,
      run: (_args, source, options) => pool.run("tables", source, options),
    },
    describe: {
      description: `Show the columns${sampleRows > 0 ? ", keys and sample rows" : " and keys"} of tables in "${name}".`,
      properties: { tables: { type: "array", items: { type: "string", maxLength: 200 }, minItems: 1, maxItems: 50 } },
      output: OBJECTS,
      run: (args, source, options) =>
        pool.run("describe", { source, names: args.tables as string[], sampleRows, maxBytes: caps.maxBytes }, options),
    },
    query: {
      description: `Run one read-only SELECT, in SQLite's dialect, on "${name}". At most ${caps.maxRows} rows come back.`,
      properties: { sql: { type: "string", maxLength: MAX_SQL_LENGTH, description: "One SELECT statement." } },
      output: { type: "object", properties: ROWS_PROPERTIES, required: Object.keys(ROWS_PROPERTIES) },
      run: (args, source, options) => pool.run("query", { source, sql: args.sql as string, caps }, options),
    },
  };
}
