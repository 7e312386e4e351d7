import { z } from "zod";
import type { JsonObject } from "../../schemas/json.ts";
import { problemSchema } from "../../schemas/problem.ts";
import { LINK_PATHS } from "./link-page/openapi.ts";
import { jsonSchemaOf, namedSchemas } from "./openapi-schemas.ts";
import { querySchemaOf } from "./query.ts";
import { acceptsEmptyBody, type Route } from "./route.ts";
import { ROUTES } from "./routes/index.ts";
import { SESSION_SCHEME, signInPaths } from "./sign-in/openapi.ts";
import { VERSION } from "./version.ts";

const REFUSAL = { $ref: "#/components/responses/Problem" };

let document: JsonObject | undefined;

/** The OpenAPI 3.1 description of the routes, made from the schemas that the engine checks requests with. */
export function openApiDocument(): JsonObject {
  document ??= {
    openapi: "3.1.0",
    info: { title: "Countersign", version: VERSION, license: { name: "MIT", identifier: "MIT" } },
    // Relative to the document, so it holds under any prefix.
    servers: [{ url: "." }],
    security: [{ apiKey: [] }, { session: [] }],
    paths: { ...keyedPaths(), ...signInPaths(REFUSAL), ...openPaths(), ...LINK_PATHS },
    components: {
      securitySchemes: {
        apiKey: {
          type: "http",
          scheme: "bearer",
          description: "An API key, or an access token of the identity provider",
        },
        session: SESSION_SCHEME,
      },
      responses: {
        Problem: {
          description: "A refusal, with a stable code",
          content: { "application/problem+json": { schema: jsonSchemaOf(problemSchema) } },
        },
      },
      schemas: namedSchemas(),
    },
  };
  return document;
}

function keyedPaths(): JsonObject {
  const paths: Record<string, JsonObject> = {};
  for (const route of ROUTES) {
    paths[route.path] = { ...paths[route.path], [route.method.toLowerCase()]: operation(route) };
  }
  return paths;
}

function operation(route: Route): JsonObject {
  const query = Object.entries(querySchemaOf(route).shape);
  return {
    operationId: route.operation,
    summary: route.summary,
    tags: [route.path.split("/")[2] ?? ""],
    parameters: [
      ...pathParameters(route.path),
      ...query.map(([name, schema]) => ({ name, in: "query", schema: jsonSchemaOf(schema as z.ZodType) })),
      ...(route.once ? [header("Idempotency-Key", "A repeat with the same key gives the first run")] : []),
      ...(route.watch ? [header("Last-Event-ID", "The seq after which a stream resumes")] : []),
    ],
    ...(route.body && { requestBody: { required: !acceptsEmptyBody(route.body), content: content(route.body) } }),
    responses: { ...successes(route), default: REFUSAL },
  };
}

function successes({ result, creates, unchanged, watch }: Route): JsonObject {
  if (!result) return { 204: { description: "Done" } };
  const answer = { ...content(result), ...(watch && { "text/event-stream": { schema: { type: "string" } } }) };
  if (!creates) return { 200: { description: "OK", content: answer } };
  return {
    ...(unchanged && { 200: { description: "Unchanged", content: answer } }),
    201: { description: "Created", content: answer },
  };
}

function openPaths(): JsonObject {
  const accepted = { description: "A redelivery gets the same run", content: content(z.object({ runId: z.string() })) };
  const acknowledged = {
    description: "A handshake, a delivery that the filter left out, or any from Slack. It may have no body.",
    content: content(z.object({ runId: z.string().nullable(), challenge: z.string() }).partial()),
  };
  const bodies = { ...content(z.unknown()), "application/x-www-form-urlencoded": { schema: { type: "object" } } };
  return {
    "/hooks/{name}": {
      post: {
        operationId: "webhooks.receive",
        summary: "Start or signal a run from a delivery that is signed by the webhook's scheme",
        tags: ["webhooks"],
        security: [],
        parameters: pathParameters("{name}"),
        requestBody: { required: true, content: bodies },
        responses: { 200: acknowledged, 202: accepted, default: REFUSAL },
      },
    },
    "/readyz": {
      get: {
        operationId: "readiness",
        summary: "Say whether the process can take requests",
        tags: ["health"],
        security: [],
        responses: { 200: { description: "OK", content: content(z.object({ ok: z.boolean() })) }, default: REFUSAL },
      },
    },
    "/healthz": {
      get: {
        operationId: "health",
        summary: "Say that the process is serving",
        tags: ["health"],
        security: [],
        responses: { 200: { description: "OK", content: content(z.object({ ok: z.boolean() })) } },
      },
    },
  };
}

function pathParameters(path: string): JsonObject[] {
  return [...path.matchAll(/\{(\w+)\}/g)].map(([, name = ""]) => ({
    name,
    in: "path",
    required: true,
    schema: { type: "string" },
  }));
}

function header(name: string, description: string): JsonObject {
  return { name, in: "header", description, schema: { type: "string" } };
}

function content(schema: z.ZodType): JsonObject {
  return { "application/json": { schema: jsonSchemaOf(schema) } };
}
