import type { Api } from "../../schemas/api.ts";
import type { Example } from "../../schemas/catalog.ts";
import type { EvaluatorFunction } from "../../schemas/evaluator.ts";
import type { Limits } from "../../schemas/limits.ts";
import type { Principal } from "../../schemas/principal.ts";
import type { AuditFilter, AuditRecord } from "./audit/export.ts";
import type { OpenedLink } from "./notices/open-link.ts";
import type { Model, Tool } from "./ports/calls.ts";
import type { Channel } from "./ports/channel.ts";
import type { Clock } from "./ports/clock.ts";
import type { Logger } from "./ports/logger.ts";
import type { Observer } from "./ports/observer.ts";
import type { ProviderPolicy } from "./ports/providers.ts";
import type { Store } from "./ports/store.ts";
import type { Delivery, Reply, Schedule, Webhook } from "./ports/triggers.ts";
import type { Validator } from "./ports/validator.ts";
import type { SignIn, SignInParts } from "./sign-in/types.ts";
import type { Figures } from "./upkeep/figures.ts";

/** What became of a delivery. */
export interface Received {
  /** The run that it started or signalled. Null for a handshake, and for an event that the filter left out. */
  runId: string | null;
  reply: Reply;
}

/**
 * Which effects a process works. `all`: any that fall due. `own`: only those that follow at once from its own commands,
 * as a short-lived command wants. `none`: it leaves them all to other processes.
 */
export type WorkerMode = "all" | "own" | "none";

/** What the composition file hands to the engine. */
export interface EngineParts {
  store: Store;
  /** Left out, every graph is validated on this thread. */
  validator?: Validator;
  tools: Tool[];
  models: Model[];
  providers?: ProviderPolicy;
  examples(): Promise<Example[]>;
  webhooks: ReadonlyMap<string, Webhook>;
  schedules: ReadonlyMap<string, Schedule>;
  channels: ReadonlyMap<string, Channel>;
  evaluators: ReadonlyMap<string, EvaluatorFunction>;
  /** An empty store in memory, for the runs of an evaluation or a backtest. */
  openScratchStore(): Promise<Store>;
  /** The first one seals new history; the others can still verify old history. */
  auditKeys: string[];
  publicUrl: string | undefined;
  inspectorUrl: string | null;
  /** Hears of each commit to a family of runs. */
  onMoved?(tenant: string, rootId: string): void;
  signIn: SignInParts;
  limits: Limits;
  clock: Clock;
  /** The random part of ids, for a simulation that must repeat. No config can set it. */
  randomUuid?(): string;
  logger: Logger;
  observers: Observer[];
  /** How long finished runs are kept. Undefined: for ever. */
  retentionMs: number | undefined;
  worker: WorkerMode;
  /** How long `close` lets calls in flight finish before it aborts them. */
  drainTimeoutMs: number;
}

export interface AuditReport {
  ok: boolean;
  entries: number;
  /** `POSITION:SEAL` of the last entry. Keep it elsewhere and pass it as `expect` to detect a history cut short. */
  head: string | null;
  problems: string[];
}

export interface Engine {
  /** The only door to graphs, runs and requests. The roles are taken as given. */
  as(principal: Principal): Api;
  /** The principal behind an API key or an access token. Refuses with `unauthenticated`. */
  authenticate(key: string): Promise<Principal & { credential: string }>;
  /** Does what a signed delivery asks for. `onVerified` may throw to refuse it, as a rate limit does. */
  receive(webhook: string, delivery: Delivery, onVerified?: () => void): Promise<Received>;
  /** Publishes a graph that the config lists, unless `source` held the same graph the last time. */
  publishConfigured(tenant: string, source: string, graph: unknown): Promise<void>;
  /** Checks the history of every tenant. It is for whoever holds the database, so it takes no principal. */
  verifyAudit(options?: { expect?: string }): Promise<AuditReport>;
  /** The history of every tenant, or of one. Like `verifyAudit`, it is for whoever holds the database. */
  exportAudit(filter?: AuditFilter): AsyncIterable<AuditRecord>;
  /** The person and the request that the token of a mail's link stands for. It changes nothing. */
  openLink(token: string): Promise<OpenedLink>;
  /** Removes the completed and cancelled runs of every tenant that are older than a duration, and records that in the history. */
  prune(options: { olderThan: string; dryRun?: boolean; credential?: string }): Promise<{ runs: number }>;
  /** What is open in every tenant. */
  figures(): Promise<Figures>;
  /** Tells an observer of this process's calls and runs from now on. */
  observe(observer: Observer): void;
  /** Refuses with `unavailable` if the database does not answer, or the engine is closing. */
  checkReady(): Promise<void>;
  /** Works every schedule and effect that is due by the clock, and resolves once no call or notification is left in flight in this process. */
  settle(): Promise<void>;
  /** Takes no new work, lets calls in flight finish, ends waits and watches, and closes the store. */
  close(): Promise<void>;
  readonly signIn: SignIn;
  /** The config's, without a closing slash. */
  readonly publicUrl: string | undefined;
  /** The page that the console offers to open runs in. Null if that is turned off. */
  readonly inspectorUrl: string | null;
  readonly limits: Limits;
  readonly clock: Clock;
  readonly logger: Logger;
}
