import type { HttpCallConfig } from "../../../schemas/config.ts";
import { isObject, type Json, type JsonObject, jsonProblem, own } from "../../../schemas/json.ts";
import { DEFAULT_LIMITS } from "../../../schemas/limits.ts";
import { configError, refuseProblems } from "../../config/error.ts";
import { compileExpression, compileTemplate } from "../../expressions/template.ts";
import type { Template, TypeScope, Variables } from "../../expressions/types.ts";
import {
  appendQuery,
  formEncode,
  headerNameProblem,
  headerValue,
  isFormType,
  isJsonType,
  UnsendableError,
} from "./encode.ts";
import type { HttpRequest } from "./send.ts";
import { compileUrl } from "./url-template.ts";

export interface RequestTemplate {
  /** The environment variables that it names. */
  envNames: string[];
  /** Throws `UnsendableError` or `ExpressionError` if the values do not make a request. */
  render(args: JsonObject, env: JsonObject): HttpRequest;
}

const ENV_TYPE = { type: "object", additionalProperties: { type: "string" } };

/** Compiles a tool's `http` against its arguments. */
export function compileRequest(http: HttpCallConfig, args: TypeScope, place: string): RequestTemplate {
  const notJson = jsonProblem(http, DEFAULT_LIMITS.maxJsonDepth, "http");
  if (notJson) throw configError(place, `${notJson}.`);
  if (args.variables.has("env")) throw configError(place, 'templates use "env" for secrets. Rename that argument.');
  const scope = { variables: new Map([...args.variables, ["env", ENV_TYPE]]), open: args.open };
  const envNames = new Set<string>();
  const checked = (template: Template, key: string): Template => {
    refuseProblems(`${place}.${key}`, template);
    for (const [, name] of template.reads.filter(([variable]) => variable === "env")) {
      if (name === undefined) throw configError(`${place}.${key}`, "name each variable in full, as env.NAME.");
      envNames.add(name);
    }
    return template;
  };
  const compile = (json: Json, key: string): Template => checked(compileTemplate(json, scope), key);

  const { method } = http;
  const url = compileUrl(http.url, (source) => checked(compileExpression(source, scope), "url"), `${place}.url`);
  const query = compile(http.query ?? {}, "query");
  const headers = Object.entries(http.headers ?? {}).map(([name, text]) => {
    const problem = headerNameProblem(name);
    if (problem) throw configError(`${place}.headers`, problem);
    return { name: name.toLowerCase(), template: compile(text, `headers.${name}`) };
  });
  const encoding = bodyEncoding(http, place);
  const body = http.body === undefined ? undefined : compile(http.body, "body");

  return {
    envNames: [...envNames],
    render(args, env) {
      const variables: Variables = (name) => (name === "env" ? env : (own(args, name) ?? null));
      const request: HttpRequest = { method, url: url(variables), headers: new Map() };
      appendQuery(request.url, query.render(variables));
      if (encoding) {
        request.headers.set("content-type", "application/json");
        request.body = encoding(body ? body.render(variables) : args);
      }
      for (const { name, template } of headers) {
        const value = template.render(variables);
        if (value !== null) request.headers.set(name, headerValue(name, value));
      }
      return request;
    },
  };
}

/** How the body is written, or undefined if there is none. */
function bodyEncoding(
  { method, headers = {}, body }: HttpCallConfig,
  place: string,
): ((json: Json) => string) | undefined {
  if (body === null || (body === undefined && !["POST", "PUT", "PATCH"].includes(method))) return undefined;
  if (method === "GET" || method === "HEAD") throw configError(`${place}.body`, `a ${method} has no body. Set method.`);
  const type = Object.entries(headers).find(([name]) => name.toLowerCase() === "content-type")?.[1];
  if (type === undefined || isJsonType(type)) return (json) => JSON.stringify(json);
  if (isFormType(type)) return formBody;
  const known = "JSON or application/x-www-form-urlencoded";
  throw configError(
    `${place}.headers`,
    `a body can be encoded only as ${known}. For other types, write a run function.`,
  );
}

function formBody(json: Json): string {
  if (isObject(json)) return formEncode(json);
  throw new UnsendableError("the body of a form must be an object.");
}
