import type { JsonObject } from "../../schemas/json.ts";

export interface CommandOptions {
  /** New values, by field. The tool must list each field in its `writes`. */
  update?: JsonObject;
  /** The node to go to next. The tool's node must have an edge to it. */
  goto?: string;
  /** What `saveAs` gets. */
  result?: unknown;
}

// A symbol, so that no data that a tool passes on can pose as a command, and a registered one, because a config file
// may have imported another copy of this package.
const COMMAND = Symbol.for("countersign.command");

/**
 * Returned by a tool to update the state and to say where the run goes next.
 *
 * @example
 * run: async () => command({ update: { tier: "gold" }, goto: "fastTrack" })
 */
export function command(options: CommandOptions): CommandOptions {
  return Object.assign({ ...options }, { [COMMAND]: true });
}

export function isCommand(value: unknown): value is CommandOptions {
  return typeof value === "object" && value !== null && COMMAND in value;
}
