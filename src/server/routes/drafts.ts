import { deleteDraftQuerySchema, draftSchema, saveDraftSchema } from "../../../schemas/graph.ts";
import { pageQuerySchema, pageSchema } from "../../../schemas/page.ts";
import { type Route, route } from "../route.ts";

export const draftRoutes: Route[] = [
  route({
    operation: "drafts.list",
    summary: "List drafts",
    method: "GET",
    path: "/v1/drafts",
    query: pageQuerySchema,
    result: pageSchema(draftSchema.omit({ graph: true, ok: true, diagnostics: true })),
    call: (api, { query }) => api.drafts.list(query),
  }),
  route({
    operation: "drafts.get",
    summary: "Get a draft with its diagnostics",
    method: "GET",
    path: "/v1/drafts/{id}",
    result: draftSchema,
    call: (api, { params }) => api.drafts.get(params.id),
  }),
  route({
    operation: "drafts.save",
    summary: "Save a draft, valid or not",
    method: "PUT",
    path: "/v1/drafts/{id}",
    body: saveDraftSchema,
    result: draftSchema,
    call: (api, { params, body }) => api.drafts.save(params.id, body),
  }),
  route({
    operation: "drafts.delete",
    summary: "Delete a draft",
    method: "DELETE",
    path: "/v1/drafts/{id}",
    query: deleteDraftQuerySchema,
    call: (api, { params, query }) => api.drafts.delete(params.id, query),
  }),
];
