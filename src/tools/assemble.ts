import type { ParsedTool } from "../../schemas/config.ts";
import { durationMs } from "../../schemas/duration.ts";
import { copyJson, isObject } from "../../schemas/json.ts";
import type { Limits } from "../../schemas/limits.ts";
import { foldName } from "../../schemas/principal.ts";
import type { Tool } from "../engine/ports/calls.ts";
import type { TypeScope } from "../expressions/types.ts";
import { compileRules } from "./approval-rules.ts";
import { type CommandOptions, isCommand } from "./command.ts";
import { failureOfThrown, invalidResult } from "./errors.ts";
import { compileInput } from "./schema/input.ts";
import { compileOutput } from "./schema/output.ts";

export interface ToolSpec extends Omit<ParsedTool, "run" | "http" | "sql" | "tool"> {
  name: string;
  /** Where the config declares it, for messages. */
  place: string;
}

/** Gives a way of calling out all that tools have in common: schemas, approval rules and the reading of errors. */
export function assembleTool(spec: ToolSpec, limits: Limits, caller: (scope: TypeScope) => Tool["call"]): Tool {
  const { name, place } = spec;
  const { scope, ...input } = compileInput(spec.input ?? { type: "object" }, limits.maxJsonDepth, `${place}.input`);
  const { output, check } = compileOutput(spec.output, limits.maxResultBytes, `${place}.output`);
  const attempt = caller(scope);
  return {
    name,
    description: spec.description ?? "",
    ...input,
    output,
    approval: compileRules(spec.approval, scope, `${place}.approval`),
    idempotent: spec.idempotent ?? false,
    writes: spec.writes,
    returnDirect: spec.returnDirect,
    tenants: spec.tenants?.map(foldName),
    timeoutMs: spec.timeout === undefined ? undefined : durationMs(spec.timeout),
    async call(args, context) {
      if (context.signal.aborted) {
        return { kind: "unsent", code: "aborted", message: "The call was stopped before it began.", retryable: true };
      }
      try {
        const result = await attempt(copyJson(args), context);
        if (result.kind !== "ok") return result;
        const { value } = result;
        if (!isCommand(value)) return check(value);
        const problem = commandProblem(spec, value);
        if (problem) return invalidResult(`The command that "${name}" returned ${problem}`);
        const checked = value.result === undefined ? ({ kind: "ok", value: undefined } as const) : check(value.result);
        return { ...checked, command: { update: value.update ?? {}, goto: value.goto } };
      } catch (error) {
        return failureOfThrown(error, context.signal);
      }
    },
  };
}

/** The proof has relied on what the tool declares, so nothing else may be written. */
function commandProblem(
  { writes }: ToolSpec,
  { update = {}, goto, result: _result, ...rest }: CommandOptions,
): string | undefined {
  const [unknown] = Object.keys(rest);
  if (unknown) return `has the unknown key "${unknown}". It takes update, goto and result.`;
  if (!writes) return "is refused, since the tool declares no writes. Add writes to it, even if empty.";
  if (!isObject(update) || !(goto === undefined || typeof goto === "string")) {
    return "needs an object as its update and a node's id as its goto.";
  }
  const undeclared = Object.keys(update).find((field) => !writes.includes(field));
  return undeclared === undefined ? undefined : `updates "${undeclared}", which is not among the tool's writes.`;
}
