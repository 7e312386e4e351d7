import { discoveredModelSchema, modelSummarySchema } from "../../../schemas/model.ts";
import { pageQuerySchema, pageSchema } from "../../../schemas/page.ts";
import { type Route, route } from "../route.ts";

export const modelRoutes: Route[] = [
  route({
    operation: "models.list",
    summary: "List the configured models that the tenant may use",
    method: "GET",
    path: "/v1/models",
    query: pageQuerySchema,
    result: pageSchema(modelSummarySchema),
    call: (api, { query }) => api.models.list(query),
  }),
  route({
    operation: "models.discover",
    summary: "Ask a configured model's server which models it has",
    method: "GET",
    path: "/v1/models/{key}/discover",
    query: pageQuerySchema,
    result: pageSchema(discoveredModelSchema),
    call: (api, { params, query }) => api.models.discover(params.key, query),
  }),
];
