import {
  approvalQuerySchema,
  approvalRequestSchema,
  decidedManySchema,
  decideManySchema,
  decideSchema,
  reassignSchema,
} from "../../../schemas/approval.ts";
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
  route({
    operation: "approvals.decideMany",
    summary: "Decide several requests, each with its own digest and its own result",
    method: "POST",
    path: "/v1/decisions",
    body: decideManySchema,
    result: decidedManySchema,
    call: (api, { body }) => api.approvals.decideMany(body),
  }),
  route({
    operation: "approvals.claim",
    summary: "Claim a request, so that nobody else decides it meanwhile",
    method: "POST",
    path: "/v1/approvals/{id}/claim",
    result: approvalRequestSchema,
    call: (api, { params }) => api.approvals.claim(params.id),
  }),
  route({
    operation: "approvals.release",
    summary: "Give up a claim",
    method: "POST",
    path: "/v1/approvals/{id}/release",
    result: approvalRequestSchema,
    call: (api, { params }) => api.approvals.release(params.id),
  }),
  route({
    operation: "approvals.reassign",
    summary: "Hand a request's current stage to named people",
    method: "POST",
    path: "/v1/approvals/{id}/reassign",
    body: reassignSchema,
    result: approvalRequestSchema,
    call: (api, { params, body }) => api.approvals.reassign(params.id, body),
  }),
];
