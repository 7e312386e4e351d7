import { readSecret } from "../../src/config/secrets.ts";
import { buildTools } from "../../src/tools/build.ts";
import { parseConfig } from "../config/support.ts";

export function toolOf(definition, limits = {}) {
  const tool = ["http", "tool", "lc_namespace"].some((key) => key in definition)
    ? definition
    : { run: () => null, ...definition };
  return buildTools(parseConfig({ tools: { t: tool }, limits }), readSecret)[0];
}

/** One attempt, as the engine makes it. */
export function call(tool, args = {}, signal = new AbortController().signal) {
  const final = tool.finalArgs(args);
  if (!final.ok) throw new Error(final.message);
  const context = { idempotencyKey: "key-1", signal, runId: "r", nodeId: "n", tenant: "default", attempt: 1 };
  return tool.call(final.args, context);
}
