import type { ParsedTool } from "../../schemas/config.ts";
import { durationMs } from "../../schemas/duration.ts";
import type { Limits } from "../../schemas/limits.ts";
import { foldName } from "../../schemas/principal.ts";
import type { Tool } from "../engine/ports/calls.ts";
import type { TypeScope } from "../expressions/types.ts";
import { compileRules } from "./approval-rules.ts";
import { failureOfThrown } from "./errors.ts";
import { compileInput } from "./schema/input.ts";
import { compileOutput } from "./schema/output.ts";

export interface ToolSpec extends Omit<ParsedTool, "run" | "http"> {
  name: string;
  /** Where the config declares it, for messages. */
  place: string;
}

/** Gives a way of calling out all that tools have in common: schemas, approval rules and the reading of errors. */
export function assembleTool(spec: ToolSpec, limits: Limits, caller: (scope: TypeScope) => Tool["call"]): Tool {
  const { name, place } = spec;
  const { scope, ...input } = compileInput(spec.input ?? { type: "object" }, limits.maxJsonDepth, `${place}.input`);
  const { output, check } = compileOutput(spec.output, `${place}.output`);
  const attempt = caller(scope);
  return {
    name,
    description: spec.description ?? "",
    ...input,
    output,
    approval: compileRules(spec.approval, scope, `${place}.approval`),
    idempotent: spec.idempotent ?? false,
    writes: spec.writes,
    tenants: spec.tenants?.map(foldName),
    timeoutMs: spec.timeout === undefined ? undefined : durationMs(spec.timeout),
    async call(args, context) {
      if (context.signal.aborted) {
        return { kind: "unsent", code: "aborted", message: "The call was stopped before it began.", retryable: true };
      }
      try {
        const result = await attempt(structuredClone(args), context);
        return result.kind === "ok" ? check(result.value) : result;
      } catch (error) {
        return failureOfThrown(error, context.signal);
      }
    },
  };
}
