import { messageOf } from "../../schemas/errors.ts";
import type { Json, JsonSchema } from "../../schemas/json.ts";
import { buildCheck } from "./schema-check.ts";
import type { SchemaOptions } from "./schema-validator.ts";

export { schemaProblem } from "./schema-problem.ts";
export type { SchemaOptions };

export type Checked = { ok: true; value: Json } | { ok: false; message: string };
/** `name` is what messages call the value, such as `input`. */
export type SchemaCheck = (value: Json, name: string) => Checked;

/**
 * A check for a JSON Schema of draft 2020-12 or 07, compiled when it is first used. It never coerces and never changes
 * its input: defaults go into a copy. A schema that cannot be compiled refuses every value; `schemaProblem` says so
 * ahead of time.
 *
 * @example
 * compileSchema({ type: "number" })("12", "amount");
 * // { ok: false, message: 'amount must be a number, but is the string "12".' }
 */
export function compileSchema(schema: JsonSchema, options: SchemaOptions = {}): SchemaCheck {
  let check: SchemaCheck | undefined;
  return (value, name) => {
    check ??= compileNow(schema, options);
    return check(value, name);
  };
}

function compileNow(schema: JsonSchema, options: SchemaOptions): SchemaCheck {
  let check: ReturnType<typeof buildCheck>;
  try {
    check = buildCheck(schema, options);
  } catch (error) {
    const reason = messageOf(error);
    return (_value, name) => ({
      ok: false,
      message: `${name} cannot be checked, as its schema is unusable: ${reason}.`,
    });
  }
  return (value, name) => {
    const verdict = check(value, name);
    if (verdict.kind === "valid") return { ok: true, value: verdict.value };
    if (verdict.kind === "invalid") return { ok: false, message: verdict.faults.join(" ") };
    return { ok: false, message: `${name} takes too much work to check. Send less, or simplify its schema.` };
  };
}
