import { validationSchema } from "../../../schemas/diagnostic.ts";
import {
  graphQuerySchema,
  graphSchema,
  graphVersionSchema,
  publishedSchema,
  publishQuerySchema,
  versionSummarySchema,
} from "../../../schemas/graph.ts";
import { pageQuerySchema, pageSchema } from "../../../schemas/page.ts";
import { wholeNumber } from "../query.ts";
import { type Route, route } from "../route.ts";

export const graphRoutes: Route[] = [
  route({
    operation: "graphs.publish",
    summary: "Publish a graph as a new version, unless it is unchanged",
    method: "POST",
    path: "/v1/graphs",
    query: publishQuerySchema,
    body: graphSchema,
    result: publishedSchema,
    creates: true,
    unchanged: (published) => !published.created,
    call: (api, { body, query }) => api.graphs.publish(body, query),
  }),
  route({
    operation: "graphs.validate",
    summary: "Report every problem of a graph without publishing it",
    method: "POST",
    path: "/v1/graphs/validate",
    body: graphSchema,
    result: validationSchema,
    call: (api, { body }) => api.graphs.validate(body),
  }),
  route({
    operation: "graphs.list",
    summary: "List the current version of each graph",
    method: "GET",
    path: "/v1/graphs",
    query: graphQuerySchema,
    result: pageSchema(versionSummarySchema),
    call: (api, { query }) => api.graphs.list(query),
  }),
  route({
    operation: "graphs.get",
    summary: "Get the current version of a graph",
    method: "GET",
    path: "/v1/graphs/{id}",
    result: graphVersionSchema,
    call: (api, { params }) => api.graphs.get(params.id),
  }),
  route({
    operation: "graphs.versions",
    summary: "List the versions of a graph, newest first",
    method: "GET",
    path: "/v1/graphs/{id}/versions",
    query: pageQuerySchema,
    result: pageSchema(versionSummarySchema),
    call: (api, { params, query }) => api.graphs.versions(params.id, query),
  }),
  route({
    operation: "graphs.getVersion",
    summary: "Get one version of a graph",
    method: "GET",
    path: "/v1/graphs/{id}/versions/{n}",
    result: graphVersionSchema,
    call: (api, { params }) => api.graphs.get(params.id, wholeNumber(params.n, "The version in the path")),
  }),
];
