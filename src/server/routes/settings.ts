import { providerListSchema, providerSchema, saveProviderSchema } from "../../../schemas/provider.ts";
import { triggerListSchema } from "../../../schemas/trigger.ts";
import { exportQuerySchema, importedSchema, importQuerySchema, workspaceSchema } from "../../../schemas/workspace.ts";
import { type Route, route } from "../route.ts";

export const settingsRoutes: Route[] = [
  route({
    operation: "workspace.export",
    summary: "Export the tenant's graphs with their versions, its drafts and its profiles",
    method: "GET",
    path: "/v1/workspace",
    query: exportQuerySchema,
    result: workspaceSchema,
    call: (api, { query }) => api.workspace.export(query),
  }),
  route({
    operation: "workspace.import",
    summary: "Add what an export holds and the tenant lacks, all of it or none",
    method: "POST",
    path: "/v1/workspace/import",
    query: importQuerySchema,
    body: workspaceSchema,
    result: importedSchema,
    call: (api, { body, query }) => api.workspace.import(body, query),
  }),
  route({
    operation: "providers.list",
    summary: "List the providers that admins have added, and the hosts that the config allows",
    method: "GET",
    path: "/v1/providers",
    result: providerListSchema,
    call: (api) => api.providers.list(),
  }),
  route({
    operation: "providers.save",
    summary: "Add or change a provider. Its key is never shown again",
    method: "PUT",
    path: "/v1/providers/{name}",
    body: saveProviderSchema,
    result: providerSchema,
    call: (api, { params, body }) => api.providers.save(params.name, body),
  }),
  route({
    operation: "providers.delete",
    summary: "Delete a provider and its key",
    method: "DELETE",
    path: "/v1/providers/{name}",
    call: (api, { params }) => api.providers.delete(params.name),
  }),
  route({
    operation: "triggers.list",
    summary: "List the tenant's webhooks and schedules",
    method: "GET",
    path: "/v1/triggers",
    result: triggerListSchema,
    call: (api) => api.triggers.list(),
  }),
];
