import type { Tool as ListedTool } from "@modelcontextprotocol/client";
import type { ParsedMcpServer, ParsedMcpTool } from "../../../schemas/config.ts";
import { durationMs } from "../../../schemas/duration.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Limits } from "../../../schemas/limits.ts";
import { foldName } from "../../../schemas/principal.ts";
import { configError } from "../../config/error.ts";
import type { SecretReader } from "../../config/secrets.ts";
import type { ToolSpec } from "../assemble.ts";
import type { Surroundings, ToolSource } from "../source.ts";
import { AllowedTool } from "./allowed-tool.ts";
import { Link } from "./link.ts";
import { readTarget } from "./target.ts";

const FIRST_RETRY_MS = 5000;
const MAX_RETRY_MS = 300_000;
const MIN_MESSAGE_BYTES = 8 * 1024 * 1024;
/** A result may come twice, the second time as escaped text. */
const MESSAGE_OVERHEAD = 4;

/**
 * The allowed tools of one MCP server. Unless it is `required`, an engine starts without it: people must still be able
 * to decide requests, and the runs that do not need it must go on.
 */
export function mcpSource(name: string, config: ParsedMcpServer, limits: Limits, readSecret: SecretReader): ToolSource {
  const place = `config.mcp.${name}`;
  const target = readTarget(config, place, readSecret);
  let started: Link | undefined;
  let closed = false;
  let cancelRetry = (): void => {};
  const link = (): Link => {
    if (!started) throw new Error(`The MCP server ${name} was not started`);
    return started;
  };
  const entries = Array.isArray(config.tools)
    ? config.tools.map((tool) => [tool, {}] as const)
    : Object.entries(config.tools);
  const allowed = entries.map(([remoteName, own]) => {
    const spec = { ...policyOf(config, own, `${place}.tools.${remoteName}`), name: `${name}.${remoteName}` };
    return new AllowedTool(remoteName, spec, { ...target, limits, link });
  });

  /** Until the first list, models would be offered these tools with no description or schema. */
  function keepTrying(surroundings: Surroundings, delayMs: number): void {
    if (closed) return;
    cancelRetry = surroundings.clock.schedule(async () => {
      if ((await link().reach()).ok) surroundings.logger.info({ server: name }, "The MCP server has been reached.");
      else keepTrying(surroundings, Math.min(delayMs * 2, MAX_RETRY_MS));
    }, delayMs);
  }

  return {
    tools: allowed.map(({ tool }) => tool),
    async start(surroundings) {
      const { clock, logger } = surroundings;
      let refusesProblems = config.required;
      const onListed = (list: ListedTool[]): void => {
        for (const entry of allowed) {
          const before = entry.problem;
          entry.adopt(list);
          if (!entry.problem || entry.problem === before || refusesProblems) continue;
          logger.error({ tool: entry.tool.name, error: entry.problem }, "Calls to this MCP tool will fail.");
        }
      };
      started = new Link({
        ...target,
        name,
        clock,
        connectTimeoutMs: durationMs(config.connectTimeout),
        maxMessageBytes: Math.max(limits.maxResultBytes * MESSAGE_OVERHEAD, MIN_MESSAGE_BYTES),
        onListed,
      });
      const reached = await started.reach();
      if (config.required) {
        if (!reached.ok) throw new CountersignError("unavailable", `${place}: ${reached.problem}`);
        const problems = allowed.flatMap(({ problem }) => problem ?? []);
        if (problems.length > 0) throw new CountersignError("invalid_config", problems.join(" "));
        refusesProblems = false;
      } else if (!reached.ok && !closed) {
        logger.error({ server: name, error: reached.problem }, "Calls to this MCP server will fail until it is back.");
        keepTrying(surroundings, FIRST_RETRY_MS);
      }
    },
    async close() {
      closed = true;
      cancelRetry();
      await started?.close();
    },
  };
}

/** What a server's entry restricts, a tool's entry can restrict further but not lift. */
function policyOf(server: ParsedMcpServer, own: ParsedMcpTool, place: string): Omit<ToolSpec, "name"> {
  const permitted = server.tenants?.map(foldName);
  const outsider = permitted && own.tenants?.find((tenant) => !permitted.includes(foldName(tenant)));
  if (outsider) throw configError(`${place}.tenants`, `"${outsider}" is not among the server's tenants. Add it there.`);
  const { idempotent = server.idempotent, timeout = server.timeout, tenants = server.tenants } = own;
  const approval = [own.approval ?? [], server.approval ?? []].flat();
  return { ...own, place, approval, idempotent, timeout, tenants };
}
