import type { Json, JsonSchema } from "../../schemas/json.ts";
import { configError, refuseProblems } from "../config/error.ts";
import type { Compiled, TypeScope, Variables } from "../expressions/types.ts";

export const SCOPE: TypeScope = {
  variables: new Map<string, JsonSchema>([
    ["body", {}],
    ["headers", { type: "object", additionalProperties: { type: "string" } }],
  ]),
  open: false,
};

/** A run's input is stored and shown, so no header that may be a credential can reach it. */
const CREDENTIAL_HEADER = /signature|hmac|authori[sz]ation|cookie|secret|token|password|assertion|api-?key/i;

/** What a webhook's expressions see of an event. */
export function variablesOf(body: Json, headers: Headers): Variables {
  const visible = Object.fromEntries([...headers].filter(([name]) => !CREDENTIAL_HEADER.test(name)));
  return (name) => (name === "body" ? body : visible);
}

/** Refuses what did not compile, or reads a header that it would never find. */
export function checkCompiled<T extends Compiled>(compiled: T, place: string): T {
  refuseProblems(place, compiled);
  for (const [, name = ""] of compiled.reads.filter(([variable]) => variable === "headers")) {
    if (CREDENTIAL_HEADER.test(name)) throw configError(place, `the header ${name} may be a credential. Remove it.`);
    if (name !== name.toLowerCase()) throw configError(place, `write the header ${name} in lower case.`);
  }
  return compiled;
}
