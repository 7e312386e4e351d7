import type { ParsedConfig, ParsedTool } from "../../schemas/config.ts";
import type { Limits } from "../../schemas/limits.ts";
import { configError } from "../config/error.ts";
import type { SecretReader } from "../config/secrets.ts";
import type { Tool } from "../engine/ports/calls.ts";
import { assembleTool } from "./assemble.ts";
import { declaredHttpTool } from "./http/declared-tool.ts";
import { HTTP_REQUEST, httpRequestTool } from "./http/request-tool.ts";
import { langChainTool } from "./langchain/tool.ts";
import { memoryTools } from "./memory.ts";

/** The tools of a config that need nothing started or ended. A fault in one is refused with `invalid_config`. */
export function buildTools(
  config: Pick<ParsedConfig, "tools" | "http" | "memory" | "limits">,
  readSecret: SecretReader,
): Tool[] {
  const { http, limits } = config;
  const tools = Object.entries(config.tools).flatMap(([name, tool]) =>
    tool.sql ? [] : buildTool(name, tool, limits, readSecret),
  );
  if (config.memory) tools.push(...memoryTools(limits));
  return http && http.hosts.length > 0 ? [...tools, httpRequestTool(http, limits)] : tools;
}

function buildTool(name: string, config: ParsedTool, limits: Limits, readSecret: SecretReader): Tool {
  const { run, http, tool, ...rest } = config;
  const spec = { ...rest, name, place: `config.tools.${name}` };
  if (name === HTTP_REQUEST) throw configError(spec.place, "this name is built in. Configure it under config.http.");
  if (http) return declaredHttpTool(spec, http, limits, readSecret);
  if (tool) return langChainTool(spec, tool, limits);
  if (!run) throw new Error(`The tool ${name} has neither run nor http`);
  return assembleTool(spec, limits, () => async (args, context) => ({ kind: "ok", value: await run(args, context) }));
}
