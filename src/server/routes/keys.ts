import { pageSchema } from "../../../schemas/page.ts";
import { apiKeySchema, createKeySchema, keyQuerySchema, newApiKeySchema } from "../../../schemas/principal.ts";
import { type Route, route } from "../route.ts";

export const keyRoutes: Route[] = [
  route({
    operation: "keys.create",
    summary: "Create an API key, which only this answer shows",
    method: "POST",
    path: "/v1/keys",
    body: createKeySchema,
    result: newApiKeySchema,
    creates: true,
    call: (api, { body }) => api.keys.create(body),
  }),
  route({
    operation: "keys.list",
    summary: "List API keys",
    method: "GET",
    path: "/v1/keys",
    query: keyQuerySchema,
    result: pageSchema(apiKeySchema),
    call: (api, { query }) => api.keys.list(query),
  }),
  route({
    operation: "keys.revoke",
    summary: "Revoke an API key",
    method: "POST",
    path: "/v1/keys/{id}/revoke",
    result: apiKeySchema,
    call: (api, { params }) => api.keys.revoke(params.id),
  }),
];
