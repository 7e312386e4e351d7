import type { HttpCallConfig } from "../../../schemas/config.ts";
import { messageOf } from "../../../schemas/errors.ts";
import type { Limits } from "../../../schemas/limits.ts";
import { createRedactor, excerpt } from "../../config/redact.ts";
import type { SecretReader } from "../../config/secrets.ts";
import type { Tool } from "../../engine/ports/calls.ts";
import { ExpressionError } from "../../expressions/types.ts";
import { assembleTool, type ToolSpec } from "../assemble.ts";
import { followRedirects, isRead } from "./redirects.ts";
import { compileRequest } from "./request-template.ts";
import { readResult } from "./response.ts";
import { type HttpRequest, send } from "./send.ts";

/** A tool that makes the request that the config describes, and returns the body of the response. */
export function declaredHttpTool(spec: ToolSpec, http: HttpCallConfig, limits: Limits, readSecret: SecretReader): Tool {
  const place = `${spec.place}.http`;
  const idempotent = spec.idempotent ?? isRead(http.method);
  return assembleTool({ ...spec, idempotent }, limits, (scope) => {
    const template = compileRequest(http, scope, place);
    const env = Object.fromEntries(template.envNames.map((name) => [name, readSecret({ env: name }, place)]));
    const redact = createRedactor(Object.values(env));

    return async (args, { idempotencyKey, signal }) => {
      let request: HttpRequest;
      try {
        request = template.render(args, env);
      } catch (error) {
        // An expression's error may quote part of a value, which redaction would not recognise.
        const hidden = error instanceof ExpressionError && /\benv\b/.test(error.message);
        const reason = hidden ? `a template in ${place} that reads env failed.` : excerpt(messageOf(error), redact);
        return { kind: "unsent", code: "invalid_arguments", message: `Nothing was sent: ${reason}`, retryable: false };
      }
      request.headers = new Map([["idempotency-key", idempotencyKey], ...request.headers]);
      return followRedirects(
        request,
        { crossOrigin: false, send: (next) => send(next, { signal, maxBytes: limits.maxResultBytes }) },
        (response) => readResult(response, { idempotent, limits, redact }),
      );
    };
  });
}
