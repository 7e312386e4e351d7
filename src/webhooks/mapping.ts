import { CountersignError } from "../../schemas/errors.ts";
import { isObject, type Json, type JsonObject, type JsonSchema, jsonProblem } from "../../schemas/json.ts";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { configError, refuseProblems } from "../config/error.ts";
import { compileTemplate } from "../expressions/template.ts";
import { ExpressionError, type TypeScope } from "../expressions/types.ts";

export type Mapping = (body: Json, headers: Headers) => JsonObject;

const SCOPE: TypeScope = {
  variables: new Map<string, JsonSchema>([
    ["body", {}],
    ["headers", { type: "object", additionalProperties: { type: "string" } }],
  ]),
  open: false,
};

/** A run's input is stored and shown, so no header that may be a credential can reach it. */
const CREDENTIAL_HEADER = /signature|hmac|authori[sz]ation|cookie|secret|token|password|assertion|api-?key/i;

/** Compiles a webhook's `input`. Left out, the body is the input. */
export function compileMapping(input: Json | undefined, place: string): Mapping {
  if (input === undefined) return (body) => requireObject(body, "The body");
  const notJson = jsonProblem(input, DEFAULT_LIMITS.maxJsonDepth, "input");
  if (notJson) throw configError(place, `${notJson}.`);
  const template = compileTemplate(input, SCOPE);
  refuseProblems(place, template);
  for (const [, name = ""] of template.reads.filter(([variable]) => variable === "headers")) {
    if (CREDENTIAL_HEADER.test(name)) throw configError(place, `the header ${name} may be a credential. Remove it.`);
    if (name !== name.toLowerCase()) throw configError(place, `write the header ${name} in lower case.`);
  }

  return (body, headers) => {
    const visible = Object.fromEntries([...headers].filter(([name]) => !CREDENTIAL_HEADER.test(name)));
    let mapped: Json;
    try {
      mapped = template.render((name) => (name === "body" ? body : visible));
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      throw new CountersignError("invalid_input", `The body does not fit the webhook's input: ${error.message}`);
    }
    // What the body lacks is left out, so that the field's default applies or it is reported as missing.
    const fields = Object.entries(requireObject(mapped, "What the webhook's input makes of the body"));
    return Object.fromEntries(fields.filter(([, value]) => value !== null));
  };
}

function requireObject(value: Json, name: string): JsonObject {
  if (isObject(value)) return value;
  throw new CountersignError("invalid_input", `${name} must be a JSON object, as it becomes the input of a run.`);
}
