import type { ParsedConfig } from "../../schemas/config.ts";
import { configError } from "../config/error.ts";
import type { SecretReader } from "../config/secrets.ts";
import { buildTools } from "./build.ts";
import { buildDataTools, type DataPlace } from "./data-tools.ts";
import { mcpSource } from "./mcp/source.ts";
import { type ToolSource, toolsOf } from "./source.ts";

/** Everything in a config that gives tools. It does no I/O. */
export function buildToolSources(config: ParsedConfig, readSecret: SecretReader, place?: DataPlace): ToolSource[] {
  const data = buildDataTools(config, readSecret, place);
  const sources = [
    { tools: buildTools(config, readSecret) },
    { tools: data.tools, start: data.check, close: data.close },
    ...Object.entries(config.mcp).map(([name, server]) => mcpSource(name, server, config.limits, readSecret)),
  ];
  const names = new Set<string>();
  for (const { name } of toolsOf(sources)) {
    // The one that lost might be the one with the approval rule.
    if (names.has(name)) throw configError("config", `two tools are named "${name}". Rename one.`);
    names.add(name);
  }
  return sources;
}
