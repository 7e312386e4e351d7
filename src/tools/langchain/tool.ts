import type { LangChainTool } from "../../../schemas/langchain-tool.ts";
import type { Limits } from "../../../schemas/limits.ts";
import { configError } from "../../config/error.ts";
import type { CallResult, Tool, ToolContext } from "../../engine/ports/calls.ts";
import { assembleTool, type ToolSpec } from "../assemble.ts";
import { invalidResult, ToolError } from "../errors.ts";
import { isZod3, parsingWithZod3, takesOneString, zod3JsonSchema } from "./zod3.ts";

/** What `StructuredTool` has, and every kind of LangChain tool with it. */
interface Internals extends LangChainTool {
  schema: object;
  responseFormat?: string;
  defaultConfig?: { configurable?: object; context?: object; callbacks?: unknown };
  _call(args: unknown, runManager: undefined, config: object): unknown;
}

const ONE_STRING = { type: "object", properties: { input: { type: "string" } }, required: ["input"] };

/**
 * Runs a LangChain tool's body. Its `invoke` is passed over, since that would parse the approved arguments a second
 * time, and would send them to LangSmith if the environment says so.
 */
export function langChainTool(spec: ToolSpec, given: LangChainTool, limits: Limits): Tool {
  const tool = given as Internals;
  const { schema } = tool;
  const place = `${spec.place}.tool`;
  const stray = ["approval", "tenants"].find((key) => key in tool);
  if (stray) throw configError(place, `${stray} would be ignored here. Put it beside the tool: { tool, ${stray} }.`);
  const oneString = isZod3(schema) && takesOneString(schema);
  const zod3 = isZod3(schema) && !oneString ? schema : undefined;
  const input = oneString ? ONE_STRING : zod3 ? zod3JsonSchema(zod3, `${place}.schema`) : schema;
  const { description = tool.description, returnDirect = tool.returnDirect } = spec;
  const assembled = assembleTool({ ...spec, input, description, returnDirect }, limits, () => async (args, context) => {
    const returned = await tool._call(oneString ? args.input : args, undefined, runnableConfig(tool, context));
    return resultOf(tool, await lastValue(returned));
  });
  return zod3 ? parsingWithZod3(assembled, zod3, limits.maxJsonDepth) : assembled;
}

function runnableConfig({ defaultConfig = {} }: Internals, toolContext: ToolContext): object {
  const { idempotencyKey, runId, nodeId, tenant, attempt, signal, state, context, memory } = toolContext;
  const configurable = { ...defaultConfig.configurable, idempotencyKey, runId, nodeId, tenant, attempt };
  // Whoever starts a run sets its context, and must not overrule what the operator has fixed.
  const merged = { ...context, ...defaultConfig.context };
  return { ...defaultConfig, callbacks: undefined, signal, configurable, state, memory, context: merged };
}

/** A tool that is a generator yields its progress and returns its result. */
async function lastValue(returned: unknown): Promise<unknown> {
  const generator = returned as Partial<AsyncGenerator> | null | undefined;
  if (!generator?.next || !generator[Symbol.asyncIterator]) return returned;
  for (;;) {
    const { done, value } = await generator.next();
    if (done) return value;
  }
}

function resultOf({ responseFormat }: Internals, returned: unknown): CallResult<unknown> {
  let value = returned;
  if (responseFormat === "content_and_artifact") {
    if (!Array.isArray(returned) || returned.length !== 2) return invalidResult("It is not [content, artifact].");
    [value] = returned;
  }
  const direct = value as { lc_direct_tool_output?: true; type?: string; status?: string; content?: unknown } | null;
  // LangChain's own objects are class instances, so data that a tool passes on cannot pose as one.
  if (!direct?.lc_direct_tool_output || Object.getPrototypeOf(direct) === Object.prototype)
    return { kind: "ok", value };
  if (direct.type !== "tool") return invalidResult("A LangGraph Command cannot be followed. Return command({ … }).");
  const { status, content } = direct;
  if (status === "error") throw new ToolError(typeof content === "string" ? content : JSON.stringify(content));
  return { kind: "ok", value: content };
}
