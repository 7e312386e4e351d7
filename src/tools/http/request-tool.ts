import { HTTP_METHODS, type HttpConfig, type HttpMethod } from "../../../schemas/config.ts";
import { messageOf } from "../../../schemas/errors.ts";
import { isObject, type Json, type JsonObject } from "../../../schemas/json.ts";
import type { Limits } from "../../../schemas/limits.ts";
import type { CallResult, Tool } from "../../engine/ports/calls.ts";
import { assembleTool } from "../assemble.ts";
import {
  appendQuery,
  formEncode,
  headerNameProblem,
  headerValue,
  isFormType,
  parseHttpUrl,
  UnsendableError,
} from "./encode.ts";
import { guardedSend, type Resolver, systemResolver } from "./guarded-send.ts";
import { compileHosts } from "./host-list.ts";
import { followRedirects, isRead } from "./redirects.ts";
import { readResult } from "./response.ts";
import type { HttpRequest, HttpResponse } from "./send.ts";

export const HTTP_REQUEST = "http.request";

type RequestArgs = { url: string; method: HttpMethod; headers?: JsonObject; query?: JsonObject; body?: Json };

const DEFINITION = {
  name: HTTP_REQUEST,
  place: "config.http",
  description: "Makes an HTTP request to one of the hosts that the operator lists.",
  input: {
    type: "object",
    properties: {
      url: { type: "string" },
      method: { type: "string", enum: [...HTTP_METHODS], default: "GET" },
      headers: { type: "object", additionalProperties: { type: "string" } },
      query: { type: "object" },
      body: { description: "A string is sent as it is, and anything else as JSON." },
    },
    required: ["url"],
    additionalProperties: false,
  },
  output: {
    type: "object",
    properties: { status: { type: "integer" }, headers: { type: "object" }, body: {} },
    required: ["status", "headers", "body"],
  },
};

/** With these, a call that is shown and judged as a GET could act as a DELETE, or pose as another call. */
const DISGUISING_HEADER = /^(x-(http-)?method(-override)?|idempotency-key)$/i;

/** The built-in tool whose arguments are the request. */
export function httpRequestTool(config: HttpConfig, limits: Limits, resolve: Resolver = systemResolver): Tool {
  const { hosts: listed, ...policy } = config;
  const hosts = compileHosts(listed, "config.http.hosts");
  const tool = assembleTool({ ...DEFINITION, ...policy }, limits, () => async (args, { idempotencyKey, signal }) => {
    let request: HttpRequest;
    try {
      request = toRequest(args as RequestArgs, idempotencyKey);
    } catch (error) {
      const message = `Nothing was sent: ${messageOf(error)}`;
      return { kind: "unsent", code: "invalid_arguments", message, retryable: false };
    }
    const options = { hosts, resolve, signal, maxBytes: limits.maxResultBytes };
    return followRedirects(request, { crossOrigin: true, send: (next) => guardedSend(next, options) }, (response) =>
      toResult(response, isRead(request.method), limits),
    );
  });
  return { ...tool, idempotentFor: (args) => isRead(args.method) };
}

function toRequest({ method, query, body = null, ...args }: RequestArgs, idempotencyKey: string): HttpRequest {
  const url = parseHttpUrl(args.url);
  if (!url) throw new UnsendableError("url must be an absolute http or https URL with no credentials in it.");
  appendQuery(url, query);
  const headers = new Map([["idempotency-key", idempotencyKey]]);
  for (const [name, value] of Object.entries(args.headers ?? {})) {
    const problem = DISGUISING_HEADER.test(name) ? `the header ${name} cannot be set.` : headerNameProblem(name);
    if (problem) throw new UnsendableError(problem);
    headers.set(name.toLowerCase(), headerValue(name, value));
  }
  if (body === null) return { method, url, headers };
  if (isRead(method)) throw new UnsendableError(`a ${method} has no body. Set method, or use query.`);

  const type = headers.get("content-type") ?? (typeof body === "string" ? "text/plain" : "application/json");
  headers.set("content-type", type);
  if (typeof body === "string") return { method, url, headers, body };
  return { method, url, headers, body: isFormType(type) && isObject(body) ? formEncode(body) : JSON.stringify(body) };
}

function toResult(response: HttpResponse, idempotent: boolean, limits: Limits): CallResult<JsonObject> {
  const body = readResult(response, { idempotent, limits, redact: (text) => text });
  if (body.kind !== "ok") return body;
  // A cookie is a credential, and results go into state and traces.
  const headers = Object.fromEntries([...response.headers].filter(([name]) => name !== "set-cookie"));
  return { kind: "ok", value: { status: response.status, headers, body: body.value } };
}
