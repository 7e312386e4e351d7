import { approvalQuerySchema, approvalRequestSchema, decideSchema } from "../../../schemas/approval.ts";
import { pageSchema } from "../../../schemas/page.ts";
import { type Route, route } from "../route.ts";

export const approvalRoutes: Route[] = [
  route({
    operation: "approvals.list",
    summary: "List requests, oldest first",
    method: "GET",
    path: "/v1/approvals",
    query: approvalQuerySchema,
    result: pageSchema(approvalRequestSchema),
    call: (api, { query }) => api.approvals.list(query),
  }),
  route({
    operation: "approvals.get",
    summary: "Get a request",
    method: "GET",
    path: "/v1/approvals/{id}",
    result: approvalRequestSchema,
    call: (api, { params }) => api.approvals.get(params.id),
  }),
  route({
    operation: "approvals.decide",
    summary: "Approve, reject or respond to a request",
    method: "POST",
    path: "/v1/approvals/{id}/decisions",
    body: decideSchema,
    waits: true,
    result: approvalRequestSchema,
    call: (api, { params, body, options }) => api.approvals.decide(params.id, body, options),
  }),
];
