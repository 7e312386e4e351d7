import type { ApprovalQuery, ApprovalRequest, Decide, DecidedMany, DecideMany, Reassign } from "./approval.ts";
import type { CatalogListing, Example } from "./catalog.ts";
import type { Delegate, Delegation } from "./delegation.ts";
import type { Analysis, CompareGraph, GraphComparison } from "./design.ts";
import type { Validation } from "./diagnostic.ts";
import type { EvaluationApi } from "./evaluation-api.ts";
import type {
  DeleteDraftQuery,
  Draft,
  GraphQuery,
  GraphVersion,
  Published,
  PublishQuery,
  SaveDraft,
  VersionSummary,
} from "./graph.ts";
import type { InboxChangesQuery, InboxQuery, InboxVersion, Preview, PreviewEdits, Review } from "./inbox.ts";
import type { Json, JsonObject } from "./json.ts";
import type { MemoryEntry } from "./memory.ts";
import type { DiscoveredModel, ModelSummary } from "./model.ts";
import type { FailedNotification } from "./notification.ts";
import type { Page, PageQuery } from "./page.ts";
import type { ApiKey, CreateKey, CreateUser, KeyQuery, NewApiKey, UpdateUser, User } from "./principal.ts";
import type { Profile, SaveProfile } from "./profile.ts";
import type { Provider, ProviderList, SaveProvider } from "./provider.ts";
import type { Comparison, CorrectRun, ForkRun, MigratedRuns, MigrateRun, MigrateRuns, TryGraph } from "./repair.ts";
import type { ModelPrompt, RunStep, StepQuery } from "./replay.ts";
import type { ContinueRun, RetryRun, Run, RunQuery, RunSummary, StartRun, TraceEvent } from "./run.ts";
import type { CreateLoginLink, LoginLink, SignedOut } from "./session.ts";
import type { TriggerList } from "./trigger.ts";
import type { ExportQuery, Imported, ImportQuery, Workspace } from "./workspace.ts";

export const MAX_WAIT_SECONDS = 300;

export interface WaitOptions {
  /** Seconds to hold the answer while the run is `running`. More than `MAX_WAIT_SECONDS` counts as that. */
  wait?: number;
  /** Ends the wait early. It does not undo the command. */
  signal?: AbortSignal;
}

export interface OnceOptions extends WaitOptions {
  /** Repeating a command with the same key gives the first one's run and does nothing more. */
  idempotencyKey?: string;
}

export interface WatchOptions {
  /** The last `seq` already seen. */
  after?: number;
  signal?: AbortSignal;
}

export interface RepairApi {
  /** A new run from a step of this one. It inherits no approval, and whoever forks counts as a requester. */
  fork(id: string, fork: ForkRun, options?: WaitOptions): Promise<Run>;
  /** For whoever may read both. */
  compare(id: string, otherId: string): Promise<Comparison>;
  /** Changes the state of a paused or failed run. Whoever does counts as a requester. */
  correct(id: string, correction: CorrectRun): Promise<Run>;
  /** With `dryRun`, gives the run as it would be and changes nothing. */
  migrate(id: string, migration: MigrateRun): Promise<Run>;
  migrateMany(migration: MigrateRuns): Promise<MigratedRuns>;
  /** Starts a trial. Its owner answers its requests, in place of both its approvers and its sensitive tools. */
  try(trial: TryGraph, options?: WaitOptions): Promise<Run>;
}

export interface DesignApi {
  /** Validates, and adds what an editor shows: each node's outcomes, the variables, and the gates before each sensitive call. */
  analyze(graph: unknown): Promise<Analysis>;
  /** What publishing a valid graph would change, and the gates that it would remove or weaken. */
  compare(comparison: CompareGraph): Promise<GraphComparison>;
  /** It leaves the list and takes no new runs. Its versions, its runs and the graphs that pin it are as they were. */
  archive(id: string): Promise<void>;
  unarchive(id: string): Promise<void>;
}

/** What one principal can do. `engine.as(principal)` and `createClient(...)` both give this. */
export interface Api extends EvaluationApi {
  me(): Promise<{ user: string; tenant: string; roles: string[] }>;
  /** What this tenant's graphs can be made of. */
  catalog(): Promise<CatalogListing>;
  examples: { list(): Promise<{ items: Example[] }> };
  graphs: DesignApi & {
    publish(graph: unknown, query?: PublishQuery): Promise<Published>;
    validate(graph: unknown): Promise<Validation>;
    /** The current version of each graph. */
    list(query?: GraphQuery): Promise<Page<VersionSummary>>;
    /** One version; the current one unless told. */
    get(id: string, version?: number): Promise<GraphVersion>;
    versions(id: string, query?: PageQuery): Promise<Page<VersionSummary>>;
  };
  drafts: {
    /** Saves even an invalid graph, and answers with its diagnostics. */
    save(id: string, draft: SaveDraft): Promise<Draft>;
    get(id: string): Promise<Draft>;
    list(query?: PageQuery): Promise<Page<Omit<Draft, "graph" | "ok" | "diagnostics">>>;
    delete(id: string, query?: DeleteDraftQuery): Promise<void>;
  };
  models: {
    /** The configured models that the tenant may use. */
    list(query?: PageQuery): Promise<Page<ModelSummary>>;
    /** Asks the server of the configured model with this key which models it has. */
    discover(key: string, query?: PageQuery): Promise<Page<DiscoveredModel>>;
  };
  providers: {
    /** Those that admins have added. Keys are never shown. */
    list(): Promise<ProviderList>;
    /** Creates or replaces, where the config allows it. Every process uses it from its next call. */
    save(name: string, provider: SaveProvider): Promise<Provider>;
    delete(name: string): Promise<void>;
  };
  triggers: { list(): Promise<TriggerList> };
  workspace: {
    export(query?: ExportQuery): Promise<Workspace>;
    /** Adds what an export holds and the tenant lacks: all of it, or none. It replaces nothing. */
    import(workspace: unknown, query?: ImportQuery): Promise<Imported>;
  };
  runs: RepairApi & {
    start(start: StartRun, options?: OnceOptions): Promise<Run>;
    get(id: string, options?: WaitOptions): Promise<Run>;
    /** Newest first. */
    list(query?: RunQuery): Promise<Page<RunSummary>>;
    /** The persisted XState snapshot, now or as a step left it. */
    snapshot(id: string, query?: StepQuery): Promise<JsonObject>;
    /** The version that the run follows, or followed at a step. Whoever may read the run may read this. */
    graph(id: string, query?: StepQuery): Promise<GraphVersion>;
    /** The XState config that that version compiles to. */
    machine(id: string, query?: StepQuery): Promise<JsonObject>;
    /** Oldest first. The cursor is the number of the last step already seen. */
    steps(id: string, query?: PageQuery): Promise<Page<RunStep>>;
    /** All that a model was sent, by the `seq` of the call's `llm_called` event. */
    prompt(id: string, seq: number): Promise<ModelPrompt>;
    events(id: string, query?: PageQuery): Promise<Page<TraceEvent>>;
    /** Stored events, then live ones, until the run has ended. It resolves, or refuses, before the first event. */
    watch(id: string, options?: WatchOptions): Promise<AsyncIterable<TraceEvent>>;
    cancel(id: string): Promise<Run>;
    retry(id: string, retry?: RetryRun, options?: WaitOptions): Promise<Run>;
    /** A signal that no node is waiting for yet is kept until one does. */
    signal(id: string, name: string, payload?: Json, options?: OnceOptions): Promise<Run>;
    /** Lets a run go on from a breakpoint. */
    continue(id: string, which?: ContinueRun, options?: WaitOptions): Promise<Run>;
  };
  approvals: {
    /** Oldest first. */
    list(query?: ApprovalQuery): Promise<Page<ApprovalRequest>>;
    get(id: string): Promise<ApprovalRequest>;
    decide(id: string, decision: Decide, options?: WaitOptions): Promise<ApprovalRequest>;
    /** Each decision succeeds or fails by itself. */
    decideMany(decisions: DecideMany): Promise<DecidedMany>;
    /** Until its claimer decides or releases it, nobody else may decide a claimed request. */
    claim(id: string): Promise<ApprovalRequest>;
    release(id: string): Promise<ApprovalRequest>;
    reassign(id: string, to: Reassign): Promise<ApprovalRequest>;
    /** The request, with what the caller may do about it and why not. */
    review(id: string): Promise<Review>;
    /** What the caller's approval with these edits would make of the request, or its refusal. It changes nothing. */
    preview(id: string, edits: PreviewEdits): Promise<Preview>;
  };
  inbox: {
    /** Pending requests by deadline, then oldest first. Done ones, latest first. */
    list(query?: InboxQuery): Promise<Page<ApprovalRequest>>;
    /** The version of a page. With `wait`, the answer is held for as long as that equals `seen`. */
    changes(query?: InboxChangesQuery, options?: WaitOptions): Promise<InboxVersion>;
  };
  delegations: {
    create(delegation: Delegate): Promise<Delegation>;
    /** Those from or to the caller; for operators and auditors, all. */
    list(query?: PageQuery): Promise<Page<Delegation>>;
    revoke(id: string): Promise<Delegation>;
  };
  profiles: {
    /** Creates or replaces. Published versions keep the profile that they were published with. */
    save(name: string, profile: SaveProfile): Promise<Profile>;
    get(name: string): Promise<Profile>;
    list(query?: PageQuery): Promise<Page<Profile>>;
    delete(name: string): Promise<void>;
  };
  memory: {
    put(namespace: string, key: string, value: Json): Promise<MemoryEntry>;
    get(namespace: string, key: string): Promise<MemoryEntry>;
    list(namespace: string, query?: PageQuery): Promise<Page<MemoryEntry>>;
    delete(namespace: string, key: string): Promise<void>;
  };
  sessions: {
    /** A link that signs a browser in as a user, once. */
    createLink(link: CreateLoginLink): Promise<LoginLink>;
    /** Ends the session that makes this call. With any other credential there is none to end. */
    signOut(): Promise<SignedOut>;
    /** Ends all of a user's sessions and unused links. */
    revoke(user: string): Promise<SignedOut>;
  };
  notifications: {
    /** Those that have failed for good, oldest first. */
    list(query?: PageQuery): Promise<Page<FailedNotification>>;
    /** Puts one back in the outbox, with the same id. */
    retry(id: string): Promise<void>;
    dismiss(id: string): Promise<void>;
  };
  users: {
    create(user: CreateUser): Promise<User>;
    get(id: string): Promise<User>;
    list(query?: PageQuery): Promise<Page<User>>;
    update(id: string, change: UpdateUser): Promise<User>;
  };
  keys: {
    create(key: CreateKey): Promise<NewApiKey>;
    list(query?: KeyQuery): Promise<Page<ApiKey>>;
    revoke(id: string): Promise<ApiKey>;
  };
}
