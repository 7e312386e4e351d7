import { graphVersionSchema } from "../../../schemas/graph.ts";
import { jsonObject } from "../../../schemas/json.ts";
import { pageQuerySchema, pageSchema } from "../../../schemas/page.ts";
import { modelPromptSchema, runStepSchema, stepQuerySchema } from "../../../schemas/replay.ts";
import { wholeNumber } from "../query.ts";
import { type Route, route } from "../route.ts";

export const replayRoutes: Route[] = [
  route({
    operation: "runs.graph",
    summary: "Get the version of the graph that a run follows, now or at a step",
    method: "GET",
    path: "/v1/runs/{id}/graph",
    query: stepQuerySchema,
    result: graphVersionSchema,
    call: (api, { params, query }) => api.runs.graph(params.id, query),
  }),
  route({
    operation: "runs.machine",
    summary: "Get the XState config of the version that a run follows, now or at a step",
    method: "GET",
    path: "/v1/runs/{id}/machine",
    query: stepQuerySchema,
    result: jsonObject,
    call: (api, { params, query }) => api.runs.machine(params.id, query),
  }),
  route({
    operation: "runs.steps",
    summary: "List a run's steps, each with its events and its changes to the snapshot",
    method: "GET",
    path: "/v1/runs/{id}/steps",
    query: pageQuerySchema,
    result: pageSchema(runStepSchema),
    call: (api, { params, query }) => api.runs.steps(params.id, query),
  }),
  route({
    operation: "runs.prompt",
    summary: "Get the whole prompt of a model call, by the seq of its llm_called event",
    method: "GET",
    path: "/v1/runs/{id}/prompts/{seq}",
    result: modelPromptSchema,
    call: (api, { params }) => api.runs.prompt(params.id, wholeNumber(params.seq, "The seq")),
  }),
];
