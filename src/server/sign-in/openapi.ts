import type { JsonObject } from "../../../schemas/json.ts";
import { CALLBACK_PATH, CSRF_HEADER, LINK_PATH, SIGN_IN_PATH } from "../../../schemas/sign-in-protocol.ts";

const TEXT = { type: "string" };
const SIGNED_IN = { 303: { description: "Signed in: sets the session cookie, and goes on to the return address" } };

export const SESSION_SCHEME = {
  type: "apiKey",
  in: "cookie",
  name: "countersign_session",
  description: `Set by signing in; the name gets the site's own prefix and suffix. Writes also need "${CSRF_HEADER}: 1".`,
};

/** The addresses that a browser visits to get a session. */
export function signInPaths(refusal: JsonObject): JsonObject {
  const operation = (name: string, summary: string, query: string[], responses: JsonObject): JsonObject => ({
    operationId: `signIn.${name}`,
    summary,
    tags: ["sign-in"],
    security: [],
    parameters: query.map((name) => ({ name, in: "query", schema: TEXT })),
    responses: { ...responses, default: refusal },
  });
  const form = { type: "object", properties: { token: TEXT }, required: ["token"] };
  return {
    [SIGN_IN_PATH]: {
      get: operation("start", "Send the browser to the identity provider", ["returnTo"], {
        303: { description: "To the provider" },
      }),
    },
    [CALLBACK_PATH]: {
      get: operation("finish", "Take the identity provider's answer", ["code", "state", "iss", "error"], SIGNED_IN),
    },
    [LINK_PATH]: {
      get: operation("previewLink", "Show whom a one-time link signs in, without using it up", ["token"], {
        200: { description: "A page with a button", content: { "text/html": { schema: TEXT } } },
      }),
      post: {
        ...operation("redeemLink", "Use up a one-time link", [], SIGNED_IN),
        requestBody: { required: true, content: { "application/x-www-form-urlencoded": { schema: form } } },
      },
    },
  };
}
