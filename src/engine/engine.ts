import type { Api } from "../../schemas/api.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { startRunSchema } from "../../schemas/run.ts";
import { type Actor, actorOf } from "./actor.ts";
import { approvalsApi } from "./api/approvals.ts";
import { delegationsApi } from "./api/delegations.ts";
import { accept, type Door } from "./api/door.ts";
import { draftsApi } from "./api/drafts.ts";
import { graphsApi, publish } from "./api/graphs.ts";
import { authenticate, keysApi } from "./api/keys.ts";
import { notificationsApi } from "./api/notifications.ts";
import { runsApi, startRun } from "./api/runs.ts";
import { usersApi } from "./api/users.ts";
import { exportAudit } from "./audit/export.ts";
import { verifyAudit } from "./audit/verify.ts";
import { createCore } from "./core.ts";
import { digestOf } from "./digest.ts";
import { openLink } from "./notices/open-link.ts";
import type { Engine, EngineParts } from "./types.ts";
import { Worker } from "./worker/worker.ts";

/** Puts an engine together from its parts, and starts its worker. */
export function assembleEngine(parts: EngineParts): Engine {
  const core = createCore(parts);
  const { store, limits, clock, logger } = core;
  const worker = new Worker(core, parts.worker);
  const doorOf = (actor: Actor): Door => ({ ...core, actor, executor: worker.executor });
  let closing: Promise<void> | undefined;

  return {
    limits,
    clock,
    logger,
    as: (principal) => apiOf(doorOf(actorOf(principal))),
    authenticate: (key) => authenticate(core, key),

    async receive(name, delivery, onVerified) {
      const webhook = parts.webhooks.get(name);
      if (!webhook) throw new CountersignError("not_found", `There is no webhook "${name}".`);
      const { id, input } = webhook.accept(delivery, clock.now());
      onVerified?.();
      const user = `webhook:${name}`;
      const door = doorOf(actorOf({ user, tenant: webhook.tenant, credential: user }));
      const start = accept(core, startRunSchema, { graph: webhook.graph, input }, "delivery");
      const { record } = await startRun(door, start, { key: digestOf(["webhook", name, id]), fingerprint: "" });
      return { runId: record.id };
    },

    async publishConfigured(tenant, source, graph) {
      const actor = actorOf({ user: "config", tenant, credential: "config" });
      const key = { tenant: actor.tenant, kind: "configured graph", id: source };
      const digest = digestOf(graph);
      // Publishing an unchanged file again would undo whatever designers have published since.
      if ((await store.getItem(key))?.value.digest === digest) return;
      await publish(doorOf(actor), graph, { putItems: [{ ...key, revision: 1, value: { digest } }] });
    },

    verifyAudit: (options) => verifyAudit(store, parts.auditKeys, options?.expect),
    exportAudit: (filter) => exportAudit(store, filter),
    openLink: (token) => openLink(core, (principal) => apiOf(doorOf(actorOf(principal))), token),

    async settle() {
      do await worker.settle();
      while (await core.courier.settle());
    },

    close() {
      closing ??= (async () => {
        await Promise.all([worker.drain(parts.drainTimeoutMs), core.courier.drain(parts.drainTimeoutMs)]);
        core.hub.close();
        // Those who were waiting read their run one last time.
        await new Promise((resolve) => setImmediate(resolve));
        await store.close();
      })();
      return closing;
    },
  };
}

function apiOf(door: Door): Api {
  const { user, tenant, roles } = door.actor;
  return {
    me: async () => ({ user, tenant, roles: [...roles] }),
    graphs: graphsApi(door),
    drafts: draftsApi(door),
    runs: runsApi(door),
    approvals: approvalsApi(door),
    delegations: delegationsApi(door),
    notifications: notificationsApi(door),
    users: usersApi(door),
    keys: keysApi(door),
  };
}
