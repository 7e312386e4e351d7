import { resolve } from "node:path";
import type { ParsedDatabase } from "../../../schemas/data-config.ts";
import { durationMs } from "../../../schemas/duration.ts";
import { messageOf } from "../../../schemas/errors.ts";
import type { Limits } from "../../../schemas/limits.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { configError } from "../../config/error.ts";
import type { Caps } from "./child/rows.ts";
import type { Scope } from "./child/scoped-copy.ts";
import { readStatement } from "./text.ts";

/** A database that the operator has declared. */
export interface DeclaredDatabase {
  name: string;
  place: string;
  path: string;
  config: ParsedDatabase;
  caps: Caps;
  timeoutMs: number;
  scope?: { argument: string; tables: Scope["tables"] };
}

export type Databases = ReadonlyMap<string, DeclaredDatabase>;

/** What a result holds beside its rows and the names of its columns. */
const ENVELOPE_BYTES = 128;
/** The engine's own timeout also counts the wait for a process. It must not come first, since it has no advice to give. */
export const QUEUE_ALLOWANCE_MS = 60_000;

export function declareDatabase(name: string, config: ParsedDatabase, limits: Limits): DeclaredDatabase {
  const place = `config.databases.${name}`;
  const { maxRows, maxBytes, scope } = config;
  return {
    name,
    place,
    path: resolve(config.path),
    config,
    caps: { maxRows, maxBytes: Math.min(maxBytes, Math.max(1, limits.maxResultBytes - ENVELOPE_BYTES)) },
    timeoutMs: durationMs(config.timeout),
    scope: scope && {
      argument: scope.argument,
      tables: Object.entries(scope.tables).map(([table, rule]) =>
        rule === "shared"
          ? { name: table }
          : { name: table, condition: readCondition(rule, scope.argument, `${place}.scope.tables.${table}`) },
      ),
    },
  };
}

/** The database that a statement or a collection names. */
export function findDatabase(databases: Databases, name: string, place: string): DeclaredDatabase {
  const database = databases.get(name);
  if (!database) {
    const hint = didYouMean(name, databases.keys()) || " Declare it under config.databases.";
    throw configError(place, `there is no database "${name}".${hint}`);
  }
  if (database.scope) {
    const fix = "Name one without a scope, and put the condition in the SQL.";
    throw configError(place, `"${name}" has a scope, which would not apply here. ${fix}`);
  }
  return database;
}

/** Reads SQL from the config, where a fault in it is the operator's. */
export function configured<T>(place: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw configError(place, messageOf(error));
  }
}

function readCondition(text: string, argument: string, place: string): string {
  const { sql, parameters } = configured(place, () => readStatement(text));
  if (parameters.length === 1 && parameters[0] === `:${argument}`) return sql;
  const example = `such as "CustomerId = :${argument}"`;
  throw configError(place, `expected "shared", or a condition whose only parameter is :${argument}, ${example}.`);
}
