import type { Condition } from "../../schemas/condition.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { nameSchema } from "../../schemas/graph.ts";
import { isObject, type Json, type JsonObject, jsonProblem } from "../../schemas/json.ts";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";
import { configError } from "../config/error.ts";
import { compileCondition } from "../expressions/condition.ts";
import { compileExpression, compileTemplate, splitTemplate, toText } from "../expressions/template.ts";
import { ExpressionError, type Variables } from "../expressions/types.ts";
import { checkCompiled, SCOPE } from "./variables.ts";

// Each of these compiles one key of the webhook at `place`.

export function compileFilter(filter: Condition | undefined, place: string): (variables: Variables) => boolean {
  if (filter === undefined) return () => true;
  return refusing("filter", checkCompiled(compileCondition(filter, SCOPE), `${place}.filter`).test);
}

/** Left out, the body is the input. */
export function compileInput(input: Json | undefined, place: string): (variables: Variables) => JsonObject {
  if (input === undefined) return (variables) => requireObject(variables("body"), "The body");
  const notJson = jsonProblem(input, DEFAULT_LIMITS.maxJsonDepth, "input");
  if (notJson) throw configError(`${place}.input`, `${notJson}.`);
  const render = refusing("input", checkCompiled(compileTemplate(input, SCOPE), `${place}.input`).render);
  return (variables) => {
    // What the body lacks is left out, so that the field's default applies or it is reported as missing.
    const fields = Object.entries(requireObject(render(variables), "What the webhook's input makes of the body"));
    return Object.fromEntries(fields.filter(([, value]) => value !== null));
  };
}

/**
 * A template that names a person, a run or a signal. Unlike in other text, every expression must have a value: all the
 * deliveries that lack an id would otherwise share the key `order-`.
 */
export function compileName(template: string, place: string, key: string): (variables: Variables) => string {
  const parts = splitTemplate(template).map((part): ((variables: Variables) => string) => {
    if ("text" in part) return () => part.text;
    const expression = checkCompiled(compileExpression(part.expression, SCOPE), `${place}.${key}`);
    if (expression.reads.some(([variable]) => variable === "headers")) {
      throw configError(`${place}.${key}`, "it reads a header, which no signature vouches for. Take it from the body.");
    }
    return (variables) => {
      const value = expression.render(variables);
      if (typeof value === "number" || (typeof value === "string" && value !== "")) return toText(value);
      const fault = value === null || value === "" ? "is missing or empty" : "is neither text nor a number";
      throw new ExpressionError(`${part.expression} ${fault}.`);
    };
  });
  const render = refusing(key, (variables) => parts.map((part) => part(variables)).join(""));
  return (variables) => parseOrRefuse(nameSchema, render(variables), `The ${key} in the body`, "invalid_input");
}

function refusing<T>(key: string, evaluate: (variables: Variables) => T): (variables: Variables) => T {
  return (variables) => {
    try {
      return evaluate(variables);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      throw new CountersignError("invalid_input", `The body does not fit the webhook's ${key}: ${error.message}`);
    }
  };
}

function requireObject(value: Json, name: string): JsonObject {
  if (isObject(value)) return value;
  throw new CountersignError("invalid_input", `${name} must be a JSON object, as it goes to a run.`);
}
