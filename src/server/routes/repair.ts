import {
  correctRunSchema,
  forkRunSchema,
  migratedRunsSchema,
  migrateRunSchema,
  migrateRunsSchema,
  tryGraphSchema,
} from "../../../schemas/repair.ts";
import { runSchema } from "../../../schemas/run.ts";
import { type Route, route } from "../route.ts";

export const repairRoutes: Route[] = [
  route({
    operation: "runs.fork",
    summary: "Start a new run from a step of this one. It inherits no approval",
    method: "POST",
    path: "/v1/runs/{id}/fork",
    body: forkRunSchema,
    waits: true,
    result: runSchema,
    creates: true,
    call: (api, { params, body, options }) => api.runs.fork(params.id, body, options),
  }),
  route({
    operation: "runs.correct",
    summary: "Change the state of a paused or failed run",
    method: "POST",
    path: "/v1/runs/{id}/correct",
    body: correctRunSchema,
    result: runSchema,
    call: (api, { params, body }) => api.runs.correct(params.id, body),
  }),
  route({
    operation: "runs.migrate",
    summary: "Move a waiting run to another version",
    method: "POST",
    path: "/v1/runs/{id}/migrate",
    body: migrateRunSchema,
    result: runSchema,
    call: (api, { params, body }) => api.runs.migrate(params.id, body),
  }),
  route({
    operation: "runs.migrateMany",
    summary: "Move a page of a graph's waiting runs to another version, each with its own result",
    method: "POST",
    path: "/v1/migrations",
    body: migrateRunsSchema,
    result: migratedRunsSchema,
    call: (api, { body }) => api.runs.migrateMany(body),
  }),
  route({
    operation: "runs.try",
    summary: "Try a graph out. The trial calls no sensitive tool and notifies nobody",
    method: "POST",
    path: "/v1/trials",
    body: tryGraphSchema,
    waits: true,
    result: runSchema,
    creates: true,
    call: (api, { body, options }) => api.runs.try(body, options),
  }),
];
