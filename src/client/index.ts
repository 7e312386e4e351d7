import type { Api, WaitOptions } from "../../schemas/api.ts";
import type { ApprovalRequest } from "../../schemas/approval.ts";
import type { Run } from "../../schemas/run.ts";
import { evaluationClient } from "./evaluation.ts";
import { type ClientOptions, createTransport, path, type Sending } from "./transport.ts";
import { watchRun } from "./watch.ts";

export type { Api, OnceOptions, WaitOptions, WatchOptions } from "../../schemas/api.ts";
export type { ApprovalRequest, Decide, Decision } from "../../schemas/approval.ts";
export type { Diagnostic } from "../../schemas/diagnostic.ts";
export { CountersignError, type ErrorCode } from "../../schemas/errors.ts";
export type { Graph } from "../../schemas/graph.ts";
export type { FailedNotification, Notice } from "../../schemas/notification.ts";
export type { Page } from "../../schemas/page.ts";
export type { Run, RunSummary, TraceEvent } from "../../schemas/run.ts";
export { snapshotAfter } from "../../schemas/snapshot-after.ts";
export type { ClientOptions } from "./transport.ts";

/**
 * The methods of `engine.as(...)`, over HTTP, for Node and browsers. Refusals are the same `CountersignError`s.
 *
 * @example await createClient({ url: "http://127.0.0.1:3000", key }).approvals.list({ status: "pending" });
 */
export function createClient(clientOptions: ClientOptions): Api {
  const transport = createTransport(clientOptions);
  const { send } = transport;

  async function getRun(id: string, { wait, signal }: WaitOptions = {}): Promise<Run> {
    try {
      return await send<Run>("GET", path`/v1/runs/${id}`, { query: { wait }, signal });
    } catch (error) {
      if (signal?.aborted) return getRun(id);
      throw error;
    }
  }

  /** Aborting a command would lose its answer, so a wait that can be aborted is a request of its own. */
  async function runCommand(to: string, sending: Sending, { wait, signal }: WaitOptions = {}): Promise<Run> {
    if (!signal || !wait) return send("POST", to, { ...sending, query: { wait } });
    const run = await send<Run>("POST", to, sending);
    return run.status === "running" ? getRun(run.id, { wait, signal }) : run;
  }

  return {
    me: async () => send("GET", "/v1/me"),
    ...evaluationClient(transport),
    catalog: async () => send("GET", "/v1/catalog"),
    examples: { list: async () => send("GET", "/v1/examples") },
    graphs: {
      analyze: async (body) => send("POST", "/v1/analyses", { body }),
      compare: async (body) => send("POST", "/v1/comparisons", { body }),
      archive: async (id) => send("POST", path`/v1/graphs/${id}/archive`),
      unarchive: async (id) => send("POST", path`/v1/graphs/${id}/unarchive`),
      publish: async (body, query) => send("POST", "/v1/graphs", { body, query }),
      validate: async (body) => send("POST", "/v1/graphs/validate", { body }),
      list: async (query) => send("GET", "/v1/graphs", { query }),
      get: async (id, version) =>
        send("GET", version === undefined ? path`/v1/graphs/${id}` : path`/v1/graphs/${id}/versions/${version}`),
      versions: async (id, query) => send("GET", path`/v1/graphs/${id}/versions`, { query }),
    },
    drafts: {
      save: async (id, body) => send("PUT", path`/v1/drafts/${id}`, { body }),
      get: async (id) => send("GET", path`/v1/drafts/${id}`),
      list: async (query) => send("GET", "/v1/drafts", { query }),
      delete: async (id, query) => send("DELETE", path`/v1/drafts/${id}`, { query }),
    },
    models: {
      list: async (query) => send("GET", "/v1/models", { query }),
      discover: async (key, query) => send("GET", path`/v1/models/${key}/discover`, { query }),
    },
    providers: {
      list: async () => send("GET", "/v1/providers"),
      save: async (name, body) => send("PUT", path`/v1/providers/${name}`, { body }),
      delete: async (name) => send("DELETE", path`/v1/providers/${name}`),
    },
    triggers: { list: async () => send("GET", "/v1/triggers") },
    workspace: {
      export: async (query) => send("GET", "/v1/workspace", { query }),
      import: async (body, query) => send("POST", "/v1/workspace/import", { body, query }),
    },
    runs: {
      start: async (body, options) =>
        runCommand("/v1/runs", { body, headers: { "Idempotency-Key": options?.idempotencyKey } }, options),
      get: getRun,
      list: async (query) => send("GET", "/v1/runs", { query }),
      snapshot: async (id, query) => send("GET", path`/v1/runs/${id}/snapshot`, { query }),
      machine: async (id, query) => send("GET", path`/v1/runs/${id}/machine`, { query }),
      graph: async (id, query) => send("GET", path`/v1/runs/${id}/graph`, { query }),
      steps: async (id, query) => send("GET", path`/v1/runs/${id}/steps`, { query }),
      prompt: async (id, seq) => send("GET", path`/v1/runs/${id}/prompts/${seq}`),
      events: async (id, query) => send("GET", path`/v1/runs/${id}/events`, { query }),
      watch: async (id, options) => watchRun(transport, id, options),
      compare: async (id, otherId) => send("GET", path`/v1/runs/${id}/compare/${otherId}`),
      fork: async (id, body, options) => runCommand(path`/v1/runs/${id}/fork`, { body }, options),
      correct: async (id, body) => send("POST", path`/v1/runs/${id}/correct`, { body }),
      migrate: async (id, body) => send("POST", path`/v1/runs/${id}/migrate`, { body }),
      migrateMany: async (body) => send("POST", "/v1/migrations", { body }),
      try: async (body, options) => runCommand("/v1/trials", { body }, options),
      cancel: async (id) => send("POST", path`/v1/runs/${id}/cancel`),
      retry: async (id, body, options) => runCommand(path`/v1/runs/${id}/retry`, { body }, options),
      signal: async (id, name, body, options) =>
        runCommand(
          path`/v1/runs/${id}/signals/${name}`,
          { body, headers: { "Idempotency-Key": options?.idempotencyKey } },
          options,
        ),
      continue: async (id, body, options) => runCommand(path`/v1/runs/${id}/continue`, { body }, options),
    },
    approvals: {
      list: async (query) => send("GET", "/v1/approvals", { query }),
      get: async (id) => send("GET", path`/v1/approvals/${id}`),
      async decide(id, body, { wait, signal } = {}) {
        const query = signal ? {} : { wait };
        const request = await send<ApprovalRequest>("POST", path`/v1/approvals/${id}/decisions`, { body, query });
        if (signal && wait) await getRun(request.runId, { wait, signal });
        return request;
      },
      decideMany: async (body) => send("POST", "/v1/decisions", { body }),
      claim: async (id) => send("POST", path`/v1/approvals/${id}/claim`),
      release: async (id) => send("POST", path`/v1/approvals/${id}/release`),
      reassign: async (id, body) => send("POST", path`/v1/approvals/${id}/reassign`, { body }),
      review: async (id) => send("GET", path`/v1/approvals/${id}/review`),
      preview: async (id, body) => send("POST", path`/v1/approvals/${id}/preview`, { body }),
    },
    inbox: {
      list: async (query) => send("GET", "/v1/inbox", { query }),
      async changes(query, { wait, signal } = {}) {
        try {
          return await send("GET", "/v1/inbox/changes", { query: { ...query, wait }, signal });
        } catch (error) {
          // As in the engine, the signal ends the wait and not the question.
          if (signal?.aborted) return send("GET", "/v1/inbox/changes", { query });
          throw error;
        }
      },
    },
    delegations: {
      create: async (body) => send("POST", "/v1/delegations", { body }),
      list: async (query) => send("GET", "/v1/delegations", { query }),
      revoke: async (id) => send("POST", path`/v1/delegations/${id}/revoke`),
    },
    profiles: {
      save: async (name, body) => send("PUT", path`/v1/profiles/${name}`, { body }),
      get: async (name) => send("GET", path`/v1/profiles/${name}`),
      list: async (query) => send("GET", "/v1/profiles", { query }),
      delete: async (name) => send("DELETE", path`/v1/profiles/${name}`),
    },
    memory: {
      put: async (namespace, key, body) => send("PUT", path`/v1/memory/${namespace}/${key}`, { body }),
      get: async (namespace, key) => send("GET", path`/v1/memory/${namespace}/${key}`),
      list: async (namespace, query) => send("GET", path`/v1/memory/${namespace}`, { query }),
      delete: async (namespace, key) => send("DELETE", path`/v1/memory/${namespace}/${key}`),
    },
    sessions: {
      createLink: async (body) => send("POST", "/v1/login-links", { body }),
      signOut: async () => send("POST", "/v1/sign-out"),
      revoke: async (user) => send("POST", path`/v1/users/${user}/sign-out`),
    },
    notifications: {
      list: async (query) => send("GET", "/v1/notifications", { query }),
      retry: async (id) => send("POST", path`/v1/notifications/${id}/retry`),
      dismiss: async (id) => send("POST", path`/v1/notifications/${id}/dismiss`),
    },
    users: {
      create: async (body) => send("POST", "/v1/users", { body }),
      get: async (id) => send("GET", path`/v1/users/${id}`),
      list: async (query) => send("GET", "/v1/users", { query }),
      update: async (id, body) => send("PATCH", path`/v1/users/${id}`, { body }),
    },
    keys: {
      create: async (body) => send("POST", "/v1/keys", { body }),
      list: async (query) => send("GET", "/v1/keys", { query }),
      revoke: async (id) => send("POST", path`/v1/keys/${id}/revoke`),
    },
  };
}
