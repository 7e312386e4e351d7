import { approvalRequestSchema } from "../../../schemas/approval.ts";
import {
  inboxChangesQuerySchema,
  inboxQuerySchema,
  inboxVersionSchema,
  previewEditsSchema,
  previewSchema,
  reviewSchema,
} from "../../../schemas/inbox.ts";
import { pageSchema } from "../../../schemas/page.ts";
import { type Route, route } from "../route.ts";

export const inboxRoutes: Route[] = [
  route({
    operation: "inbox.list",
    summary: "List the caller's requests: pending ones by deadline, done ones latest first",
    method: "GET",
    path: "/v1/inbox",
    query: inboxQuerySchema,
    result: pageSchema(approvalRequestSchema),
    call: (api, { query }) => api.inbox.list(query),
  }),
  route({
    operation: "inbox.changes",
    summary: "Get the version of a page of the inbox. With wait, the answer is held while that equals seen",
    method: "GET",
    path: "/v1/inbox/changes",
    query: inboxChangesQuerySchema,
    waits: true,
    result: inboxVersionSchema,
    call: (api, { query, options }) => api.inbox.changes(query, options),
  }),
  route({
    operation: "approvals.review",
    summary: "Get a request with what the caller may do about it, and why not",
    method: "GET",
    path: "/v1/approvals/{id}/review",
    result: reviewSchema,
    call: (api, { params }) => api.approvals.review(params.id),
  }),
  route({
    operation: "approvals.preview",
    summary: "See what approving with these edits would make of a request. Nothing is changed",
    method: "POST",
    path: "/v1/approvals/{id}/preview",
    body: previewEditsSchema,
    result: previewSchema,
    call: (api, { params, body }) => api.approvals.preview(params.id, body),
  }),
];
