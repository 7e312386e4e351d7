import { messageOf } from "../../../schemas/errors.ts";
import type { JsonSchema } from "../../../schemas/json.ts";
import { parseShape } from "../../../schemas/parse.ts";
import { boundedJson } from "../../engine/bounded-json.ts";
import type { CallResult } from "../../engine/ports/calls.ts";
import { compileSchema } from "../../expressions/json-schema.ts";
import { invalidResult } from "../errors.ts";
import { isZod, toJsonSchema } from "./convert.ts";

export interface ToolOutput {
  output?: JsonSchema;
  /** Never throws. */
  check(result: unknown): CallResult<unknown>;
}

/** Compiles a tool's `output`, which is a Zod schema, a JSON Schema or left out. */
export function compileOutput(schema: object | undefined, maxBytes: number, place: string): ToolOutput {
  if (schema === undefined) return { check: (value) => ({ kind: "ok", value }) };
  const output = toJsonSchema(schema, "output", place);
  const checkJson = compileSchema(output, { trusted: true });
  const misfit = (fault: string): CallResult<unknown> =>
    invalidResult(`The call took effect, but its result does not fit the tool's output schema: ${fault}`);
  return {
    output,
    check(result) {
      try {
        if (isZod(schema)) {
          const parsed = parseShape(schema, result, "result");
          return parsed.ok ? { kind: "ok", value: parsed.value } : misfit(parsed.problems[0]?.message ?? "");
        }
        // A JSON Schema speaks of the result as it will be stored, where a Date is a string.
        const text = boundedJson(result, maxBytes);
        if (text === undefined) {
          return invalidResult(
            `The call took effect, but its result is larger than ${maxBytes} bytes (limit maxResultBytes).`,
          );
        }
        const checked = checkJson(JSON.parse(text), "result");
        return checked.ok ? { kind: "ok", value: result } : misfit(checked.message);
      } catch (error) {
        return misfit(messageOf(error));
      }
    },
  };
}
