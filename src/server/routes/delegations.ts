import { delegateSchema, delegationSchema } from "../../../schemas/delegation.ts";
import { pageQuerySchema, pageSchema } from "../../../schemas/page.ts";
import { type Route, route } from "../route.ts";

export const delegationRoutes: Route[] = [
  route({
    operation: "delegations.create",
    summary: "Let someone decide in another's place for a time",
    method: "POST",
    path: "/v1/delegations",
    body: delegateSchema,
    result: delegationSchema,
    creates: true,
    call: (api, { body }) => api.delegations.create(body),
  }),
  route({
    operation: "delegations.list",
    summary: "List delegations, oldest first",
    method: "GET",
    path: "/v1/delegations",
    query: pageQuerySchema,
    result: pageSchema(delegationSchema),
    call: (api, { query }) => api.delegations.list(query),
  }),
  route({
    operation: "delegations.revoke",
    summary: "End a delegation",
    method: "POST",
    path: "/v1/delegations/{id}/revoke",
    result: delegationSchema,
    call: (api, { params }) => api.delegations.revoke(params.id),
  }),
];
