import { type Command, InvalidArgumentError } from "commander";
import type { OutputOptions } from "./output.ts";
import { UsageError } from "./report-error.ts";

export interface ConfigOptions {
  config?: string;
  tenant?: string;
}

/** Flags as typed. Variables are read where the flags are resolved, so that a flag can overrule another's variable. */
export interface ConnectionOptions extends ConfigOptions, OutputOptions {
  url?: string;
  key?: string;
  db?: string;
  as?: string;
}

export interface PageOptions {
  limit?: number;
  cursor?: string;
}

export interface WaitOption {
  wait?: number;
}

export const DEFAULT_WAIT_SECONDS = 30;

/** The value of COUNTERSIGN_NAME. An empty one counts as unset. */
export function variable(name: string): string | undefined {
  return process.env[`COUNTERSIGN_${name}`] || undefined;
}

export function portOf(options: { port?: string }): number {
  const port = options.port ?? variable("PORT") ?? (process.env.PORT || "3000");
  if (/^\d+$/.test(port) && Number(port) <= 65_535) return Number(port);
  throw new UsageError(`The port must be a number from 0 to 65535, not "${port}".`);
}

/** An empty value is usually an unset shell variable, and must not pass for "use the default". */
export function text(value: string): string {
  if (value.trim() === "") throw new InvalidArgumentError("It is empty.");
  return value;
}

export function wholeNumber(value: string): number {
  if (!/^\d{1,15}$/.test(value)) throw new InvalidArgumentError("Expected a whole number.");
  return Number(value);
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function withConfig(command: Command): Command {
  return command.option("--config <file>", "the operator config (COUNTERSIGN_CONFIG, countersign.config.*)", text);
}

export function withDatabase(command: Command): Command {
  const description = "the database (COUNTERSIGN_DB, the config's db, file:countersign.db)";
  return withConfig(command.option("--db <url>", description, text));
}

export function withTenant(command: Command): Command {
  return command.option("--tenant <name>", "the tenant (COUNTERSIGN_TENANT, default)", text);
}

export function withJson(command: Command): Command {
  return command.option("--json", "print JSON, for programs");
}

export function withConnection(command: Command): Command {
  withJson(command)
    .optionsGroup("Where, and as whom:")
    .option("--url <url>", "work through this server (COUNTERSIGN_URL)", text)
    .option("--key <key>", "act as the owner of this API key (COUNTERSIGN_KEY)", text)
    .option("--as <user>", "on the database, act as this stored user (COUNTERSIGN_AS)", text);
  return withTenant(withDatabase(command)).optionsGroup("Options:");
}

export function withPaging(command: Command): Command {
  return command
    .option("--limit <n>", "how many to list", wholeNumber)
    .option("--cursor <cursor>", "continue an earlier list", text);
}

export function withWait(command: Command): Command {
  const description = `how long to wait for the run to pause or end (default: ${DEFAULT_WAIT_SECONDS})`;
  return command.option("--wait <seconds>", description, wholeNumber);
}
