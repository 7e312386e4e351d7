import type { SqlCallConfig } from "../../../schemas/data-config.ts";
import { durationMs } from "../../../schemas/duration.ts";
import { type JsonObject, own } from "../../../schemas/json.ts";
import type { Limits } from "../../../schemas/limits.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { configError } from "../../config/error.ts";
import type { Tool, ToolContext } from "../../engine/ports/calls.ts";
import { assembleTool, type ToolSpec } from "../assemble.ts";
import type { Step } from "./child/statements.ts";
import { configured, type Databases, findDatabase, QUEUE_ALLOWANCE_MS } from "./database.ts";
import { ROWS_PROPERTIES } from "./database-tools.ts";
import type { SqlPool } from "./pool.ts";
import { QUERY_KEYWORDS, readStatement, type Statement } from "./text.ts";

export interface StatementTool {
  tool: Tool;
  /** Compiles the statements against the database, and refuses a write that has no approval. */
  check(pool: SqlPool): Promise<void>;
}

type Declared = Statement & { orFail?: string; place: string };

const KEYWORDS = [...QUERY_KEYWORDS, "INSERT", "REPLACE", "UPDATE", "DELETE"];
const KEY_PARAMETER = "idempotencyKey";
const PROPERTIES = { ...ROWS_PROPERTIES, changes: { type: "integer" } };
const OUTPUT = { type: "object", properties: PROPERTIES, required: Object.keys(PROPERTIES) };

/** A tool that runs the operator's own statements, in one transaction, with its arguments as their parameters. */
export function statementTool(
  spec: ToolSpec,
  config: SqlCallConfig,
  { databases, pool, limits }: { databases: Databases; pool: SqlPool; limits: Limits },
): StatementTool {
  const database = findDatabase(databases, config.database, `${spec.place}.sql.database`);
  const { path, caps } = database;
  const statements = declare(config, `${spec.place}.sql`);
  const timeoutMs = spec.timeout === undefined ? database.timeoutMs : durationMs(spec.timeout);
  const sensitive = spec.approval !== undefined;
  // Without this the connection is read-only. `check` clears it for a sensitive tool that only reads.
  let writes = sensitive;

  const { output = OUTPUT, tenants = database.config.tenants, idempotent = !sensitive } = spec;
  const tool = assembleTool({ ...spec, output, tenants, idempotent }, limits, ({ variables }) => {
    for (const statement of statements) checkParameters(statement, [...variables.keys()]);
    const stepOf = ({ sql, parameters, orFail }: Declared, args: JsonObject, context: ToolContext): Step => {
      const values = variables.has(KEY_PARAMETER) ? args : { ...args, [KEY_PARAMETER]: context.idempotencyKey };
      return { sql, orFail, values: parameters.map((name) => own(values, name.slice(1)) ?? null) };
    };
    return (args, context) => {
      const steps = statements.map((statement) => stepOf(statement, args, context));
      return pool.run("statements", { path, steps, caps, writes }, { timeoutMs, signal: context.signal, writes });
    };
  });

  return {
    tool: { ...tool, timeoutMs: timeoutMs + QUEUE_ALLOWANCE_MS },
    async check(checking) {
      let anyWrites = false;
      for (const { sql, place } of statements) {
        const answer = await checking.run("checkStatement", { path, sql }, { timeoutMs: QUEUE_ALLOWANCE_MS });
        if (answer.kind !== "ok") throw configError(place, answer.message);
        if (answer.value.writes && !sensitive) {
          throw configError(place, `it writes to the database, so the tool needs an approval. Add one to it.`);
        }
        anyWrites ||= answer.value.writes;
      }
      writes = anyWrites;
    },
  };
}

function declare({ statement, statements }: SqlCallConfig, place: string): Declared[] {
  return (statements ?? [statement ?? ""]).map((entry, index) => {
    const at = statements ? `${place}.statements[${index}]` : `${place}.statement`;
    const { statement: text, orFail } = typeof entry === "string" ? { statement: entry } : entry;
    const read = configured(at, () => readStatement(text));
    if (!KEYWORDS.includes(read.keyword)) {
      throw configError(at, `it must begin with one of ${KEYWORDS.join(", ")}. The transaction is made for you.`);
    }
    return { ...read, orFail, place: at };
  });
}

/** The driver binds null to a parameter that it is given no value for. */
function checkParameters({ parameters, place }: Declared, argumentNames: string[]): void {
  for (const parameter of parameters) {
    if (!/^[:@$]/.test(parameter)) throw configError(place, `write :name in place of ${parameter}.`);
    const name = parameter.slice(1);
    if (name === KEY_PARAMETER || argumentNames.includes(name)) continue;
    const hint = didYouMean(name, argumentNames) || " Add it to the tool's input.";
    throw configError(place, `the parameter ${parameter} is not one of the tool's arguments.${hint}`);
  }
}
