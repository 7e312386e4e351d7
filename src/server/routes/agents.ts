import { jsonValue } from "../../../schemas/json.ts";
import { memoryEntrySchema } from "../../../schemas/memory.ts";
import { pageQuerySchema, pageSchema } from "../../../schemas/page.ts";
import { profileSchema, saveProfileSchema } from "../../../schemas/profile.ts";
import { type Route, route } from "../route.ts";

export const profileRoutes: Route[] = [
  route({
    operation: "profiles.list",
    summary: "List agent profiles",
    method: "GET",
    path: "/v1/profiles",
    query: pageQuerySchema,
    result: pageSchema(profileSchema),
    call: (api, { query }) => api.profiles.list(query),
  }),
  route({
    operation: "profiles.get",
    summary: "Get an agent profile",
    method: "GET",
    path: "/v1/profiles/{name}",
    result: profileSchema,
    call: (api, { params }) => api.profiles.get(params.name),
  }),
  route({
    operation: "profiles.save",
    summary: "Create or replace an agent profile. Published versions keep the one they were published with",
    method: "PUT",
    path: "/v1/profiles/{name}",
    body: saveProfileSchema,
    result: profileSchema,
    call: (api, { params, body }) => api.profiles.save(params.name, body),
  }),
  route({
    operation: "profiles.delete",
    summary: "Delete an agent profile",
    method: "DELETE",
    path: "/v1/profiles/{name}",
    call: (api, { params }) => api.profiles.delete(params.name),
  }),
];

export const memoryRoutes: Route[] = [
  route({
    operation: "memory.list",
    summary: "List a namespace of long-term memory, by key",
    method: "GET",
    path: "/v1/memory/{namespace}",
    query: pageQuerySchema,
    result: pageSchema(memoryEntrySchema),
    call: (api, { params, query }) => api.memory.list(params.namespace, query),
  }),
  route({
    operation: "memory.get",
    summary: "Get an entry of long-term memory",
    method: "GET",
    path: "/v1/memory/{namespace}/{key}",
    result: memoryEntrySchema,
    call: (api, { params }) => api.memory.get(params.namespace, params.key),
  }),
  route({
    operation: "memory.put",
    summary: "Set an entry of long-term memory. The body is its value",
    method: "PUT",
    path: "/v1/memory/{namespace}/{key}",
    body: jsonValue,
    result: memoryEntrySchema,
    call: (api, { params, body }) => api.memory.put(params.namespace, params.key, body),
  }),
  route({
    operation: "memory.delete",
    summary: "Delete an entry of long-term memory",
    method: "DELETE",
    path: "/v1/memory/{namespace}/{key}",
    call: (api, { params }) => api.memory.delete(params.namespace, params.key),
  }),
];
