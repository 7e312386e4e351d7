import { z } from "zod";
import { pageQuerySchema, pageSchema } from "../../../schemas/page.ts";
import { createUserSchema, updateUserSchema, userSchema } from "../../../schemas/principal.ts";
import { type Route, route } from "../route.ts";

export const userRoutes: Route[] = [
  route({
    operation: "me",
    summary: "Say whose credential this is",
    method: "GET",
    path: "/v1/me",
    result: z.object({ user: z.string(), tenant: z.string(), roles: z.array(z.string()) }),
    call: (api) => api.me(),
  }),
  route({
    operation: "users.create",
    summary: "Create a user",
    method: "POST",
    path: "/v1/users",
    body: createUserSchema,
    result: userSchema,
    creates: true,
    call: (api, { body }) => api.users.create(body),
  }),
  route({
    operation: "users.list",
    summary: "List users",
    method: "GET",
    path: "/v1/users",
    query: pageQuerySchema,
    result: pageSchema(userSchema),
    call: (api, { query }) => api.users.list(query),
  }),
  route({
    operation: "users.get",
    summary: "Get a user",
    method: "GET",
    path: "/v1/users/{id}",
    result: userSchema,
    call: (api, { params }) => api.users.get(params.id),
  }),
  route({
    operation: "users.update",
    summary: "Change the roles or the address of a user, or disable them",
    method: "PATCH",
    path: "/v1/users/{id}",
    body: updateUserSchema,
    result: userSchema,
    call: (api, { params, body }) => api.users.update(params.id, body),
  }),
];
