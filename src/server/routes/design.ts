import { z } from "zod";
import { catalogListingSchema, exampleSchema } from "../../../schemas/catalog.ts";
import { analysisSchema, compareGraphSchema, graphComparisonSchema } from "../../../schemas/design.ts";
import { jsonObject } from "../../../schemas/json.ts";
import { type Route, route } from "../route.ts";

export const designRoutes: Route[] = [
  route({
    operation: "catalog",
    summary: "List the node kinds, tools, models and roles that graphs can use",
    method: "GET",
    path: "/v1/catalog",
    result: catalogListingSchema,
    call: (api) => api.catalog(),
  }),
  route({
    operation: "examples.list",
    summary: "List the example graphs",
    method: "GET",
    path: "/v1/examples",
    result: z.object({ items: z.array(exampleSchema) }),
    call: (api) => api.examples.list(),
  }),
  route({
    operation: "graphs.analyze",
    summary: "Validate a graph, and list its nodes' outcomes, its variables and the gates before each sensitive call",
    method: "POST",
    path: "/v1/analyses",
    body: jsonObject,
    result: analysisSchema,
    call: (api, { body }) => api.graphs.analyze(body),
  }),
  route({
    operation: "graphs.compare",
    summary: "Compare a valid graph with a published version, and report the gates that it weakens",
    method: "POST",
    path: "/v1/comparisons",
    body: compareGraphSchema,
    result: graphComparisonSchema,
    call: (api, { body }) => api.graphs.compare(body),
  }),
  route({
    operation: "graphs.archive",
    summary: "Archive a graph. It takes no new runs, and keeps its versions and its runs",
    method: "POST",
    path: "/v1/graphs/{id}/archive",
    call: (api, { params }) => api.graphs.archive(params.id),
  }),
  route({
    operation: "graphs.unarchive",
    summary: "Let an archived graph take runs again",
    method: "POST",
    path: "/v1/graphs/{id}/unarchive",
    call: (api, { params }) => api.graphs.unarchive(params.id),
  }),
];
