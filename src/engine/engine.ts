import type { Api } from "../../schemas/api.ts";
import { durationMs } from "../../schemas/duration.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";
import { type Actor, actorOf } from "./actor.ts";
import { approvalsApi } from "./api/approvals.ts";
import { catalogApi } from "./api/catalog.ts";
import { delegationsApi } from "./api/delegations.ts";
import { designApi } from "./api/design.ts";
import type { Door } from "./api/door.ts";
import { draftsApi } from "./api/drafts.ts";
import { evaluationApi } from "./api/evaluation.ts";
import { graphsApi, publish } from "./api/graphs.ts";
import { inboxApi } from "./api/inbox.ts";
import { authenticate, keysApi } from "./api/keys.ts";
import { memoryApi } from "./api/memory.ts";
import { modelsApi } from "./api/models.ts";
import { notificationsApi } from "./api/notifications.ts";
import { profilesApi } from "./api/profiles.ts";
import { providersApi } from "./api/providers.ts";
import { repairApi } from "./api/repair.ts";
import { replayApi } from "./api/replay.ts";
import { runsApi } from "./api/runs.ts";
import { sessionsApi } from "./api/sessions.ts";
import { triggersApi } from "./api/triggers.ts";
import { usersApi } from "./api/users.ts";
import { workspaceApi } from "./api/workspace.ts";
import { exportAudit } from "./audit/export.ts";
import { verifyAudit } from "./audit/verify.ts";
import { createCore } from "./core.ts";
import { digestOf } from "./digest.ts";
import { hearNews } from "./hear-news.ts";
import { openLink } from "./notices/open-link.ts";
import { Sweeper } from "./people/sweeper.ts";
import { authenticateToken, isAccessToken } from "./sign-in/access-token.ts";
import { createSignIn } from "./sign-in/sign-in.ts";
import { receiveEvent } from "./triggers/receive.ts";
import { Scheduler } from "./triggers/scheduler.ts";
import type { Engine, EngineParts } from "./types.ts";
import { readFigures } from "./upkeep/figures.ts";
import { prune, pruneOptionsSchema } from "./upkeep/prune.ts";
import { Retention } from "./upkeep/retention.ts";
import { Worker } from "./worker/worker.ts";

/** Puts an engine together from its parts, and starts its worker. Schedules wait until their graphs can be there. */
export function assembleEngine(parts: EngineParts): Engine & { startSchedules(): Promise<void> } {
  const core = createCore(parts);
  const { store, limits, clock, logger } = core;
  const worker = new Worker(core, parts.worker);
  const doorOf = (actor: Actor): Door => ({ ...core, actor, executor: worker.executor });
  const scheduler = new Scheduler(core, doorOf);
  store.relay?.listen((news) => hearNews(core, worker, news));
  const retention = new Retention(core, parts.worker === "all" ? parts.retentionMs : undefined);
  const sweeper = new Sweeper({ ...core, executor: worker.executor }, parts.worker === "all");
  let closing: Promise<void> | undefined;

  return {
    limits,
    clock,
    logger,
    as: (principal) => apiOf(doorOf(actorOf(principal))),
    authenticate: (key) =>
      isAccessToken(key) ? authenticateToken(doorOf, parts.signIn.provider, key) : authenticate(core, key),
    signIn: createSignIn(core, doorOf, parts.signIn),
    publicUrl: parts.publicUrl,
    inspectorUrl: parts.inspectorUrl,

    async receive(name, delivery, onVerified) {
      const webhook = parts.webhooks.get(name);
      if (!webhook) throw new CountersignError("not_found", `There is no webhook "${name}".`);
      const event = webhook.accept(delivery, clock.now());
      if ("handshake" in event) return { runId: null, reply: event.handshake };
      onVerified?.();
      const runId = await receiveEvent(doorOf, name, webhook, event);
      return { runId, reply: event.reply(runId) };
    },

    async publishConfigured(tenant, source, graph) {
      const actor = actorOf({ user: "config", tenant, credential: "config" });
      const key = { tenant: actor.tenant, kind: "configured graph", id: source };
      const digest = digestOf(graph);
      // Publishing an unchanged file again would undo whatever designers have published since.
      if ((await store.getItem(key))?.value.digest === digest) return;
      await publish(doorOf(actor), graph, { also: { putItems: [{ ...key, revision: 1, value: { digest } }] } });
    },

    verifyAudit: (options) => verifyAudit(store, parts.auditKeys, options?.expect),
    startSchedules: () => scheduler.start(parts.worker === "all" ? parts.schedules : new Map()),
    exportAudit: (filter) => exportAudit(store, filter),
    openLink: (token) => openLink(core, (principal) => apiOf(doorOf(actorOf(principal))), token),

    async prune(options) {
      const { olderThan, ...rest } = parseOrRefuse(pruneOptionsSchema, options, "options");
      return { runs: await prune(core, { olderThanMs: durationMs(olderThan), ...rest }) };
    },
    figures: () => readFigures(core),
    observe: (observer) => core.observers.add(observer),
    async checkReady() {
      if (closing) throw new CountersignError("unavailable", "The engine is closing.");
      await store.lastSeal();
    },

    async settle() {
      await retention.settle();
      await scheduler.settle();
      await sweeper.settle();
      do await worker.settle();
      while (await core.courier.settle());
    },

    close() {
      closing ??= (async () => {
        await Promise.all([
          scheduler.stop(),
          core.validator.close(),
          core.lab.close(),
          retention.stop(),
          sweeper.stop(),
          worker.drain(parts.drainTimeoutMs),
          core.courier.drain(parts.drainTimeoutMs),
        ]);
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
    ...catalogApi(door),
    graphs: { ...graphsApi(door), ...designApi(door) },
    drafts: draftsApi(door),
    models: modelsApi(door),
    providers: providersApi(door),
    triggers: triggersApi(door),
    workspace: workspaceApi(door),
    runs: { ...runsApi(door), ...repairApi(door), ...replayApi(door) },
    approvals: approvalsApi(door),
    inbox: inboxApi(door),
    delegations: delegationsApi(door),
    profiles: profilesApi(door),
    memory: memoryApi(door),
    sessions: sessionsApi(door),
    notifications: notificationsApi(door),
    users: usersApi(door),
    keys: keysApi(door),
    ...evaluationApi(door),
  };
}
