import type { ApprovalRequest } from "../../../schemas/approval.ts";
import type { Graph, VersionSummary } from "../../../schemas/graph.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import type { ApiKey, User } from "../../../schemas/principal.ts";
import type { ProfileSettings } from "../../../schemas/profile.ts";
import type { RunSummary } from "../../../schemas/run.ts";

/** What lists and access checks need of a run. Its state is rebuilt from its checkpoint and history. */
export interface RunRecord extends RunSummary {
  tenant: string;
  /** The ids of its ancestors, root first, then its own. */
  lineage: string[];
}

export interface RequestRecord {
  tenant: string;
  /** The lineage of its run. */
  lineage: string[];
  /** Opaque names of those who may see it. */
  audience: string[];
  request: ApprovalRequest;
}

/** Where a request stands in people's inboxes. It is derived from the request, and only serves to find it. */
export interface Filing {
  tenant: string;
  requestId: string;
  /** Opaque names of queues, each with the request's sort key there. No two requests have the same rank. */
  places: { queue: string; rank: string }[];
  /** The people for whom it is not listed. */
  except: string[];
  /** What a search looks in. */
  text: string;
}

export interface InboxEntry {
  requestId: string;
  rank: string;
}

/** One step of a run, or one administrative change. Entries are appended, and never change except to be erased. */
export interface HistoryEntry {
  tenant: string;
  /** Null for a change that belongs to no run; `step` and `lastSeq` are then 0. */
  runId: string | null;
  step: number;
  /** The `seq` of the run's latest trace event once this step is in. */
  lastSeq: number;
  /** JSON text, which must come back unchanged. */
  body: string;
}

/** The body of an entry whose run has been removed. */
export const ERASED = "";

export interface SealedEntry extends HistoryEntry {
  /** Counts all entries of the database from 1, without gaps. */
  position: number;
  seal: string;
}

/** Makes the seal of an entry from the one before it (empty for the first). */
export interface Sealer {
  (previousSeal: string, position: number, entry: HistoryEntry): string;
  /** The key from which `createSealer` made it, so that another thread can make its twin. */
  readonly auditKey?: string;
}

/** A run's whole document at one step, so that loading need not replay the steps up to it. Only the latest is kept. */
export interface Checkpoint {
  runId: string;
  step: number;
  body: string;
}

export const QUEUES = ["runs", "notices", "people"] as const;
export type Queue = (typeof QUEUES)[number];

/** Work that is owed from `dueAt` on. A worker leases it by moving `dueAt` ahead, so a dead worker's work falls due again. */
export interface EffectRecord {
  id: string;
  /** Each queue has a worker of its own, so that a backlog in one holds up no other. */
  queue: Queue;
  tenant: string;
  /** The root of its run's family. Both are empty for work that belongs to no run. */
  rootId: string;
  runId: string;
  /** Opaque to the store. */
  payload: JsonObject;
  dueAt: number;
}

/** Remembers a command that must count once, such as a start with an idempotency key. */
export interface Receipt {
  tenant: string;
  key: string;
  /** A digest of the command, to tell a repeat from another command under the same key. */
  fingerprint: string;
  runId: string;
  createdAt: number;
}

export interface VersionRecord extends VersionSummary {
  tenant: string;
  graph: Graph;
  /** The version of each child graph, by its pin: mostly the id of the node that runs it. */
  pins: Record<string, number>;
  /** The settings of the agent profiles that it names, as they were when it was published. */
  profiles: Record<string, ProfileSettings>;
  /** How many levels of graphs it has below it, not counting itself. */
  depth: number;
}

export interface DraftRecord {
  tenant: string;
  id: string;
  revision: number;
  basedOn: number;
  graph: JsonObject;
  deleted?: true;
  updatedBy: string;
  updatedAt: string;
}

export interface UserRecord extends User {
  revision: number;
}

export interface KeyRecord extends ApiKey {
  tenant: string;
  /** SHA-256 of the key, in hex. */
  hash: string;
}

export interface ItemKey {
  tenant: string;
  /** What it is, such as `delegation`. Each kind belongs to one module of the engine. */
  kind: string;
  id: string;
}

/** A small record that is found by its key, or listed by the start of its id. */
export interface Item<Value = JsonObject> extends ItemKey {
  revision: number;
  value: Value;
}

/** What is open, over all tenants. Finished runs are not counted, so that the cost does not grow with them. */
export interface Census {
  runs: { running: number; paused: number; failed: number };
  unresolvedRuns: number;
  pendingRequests: number;
  /** When the pending request with the lowest id was made. */
  oldestPendingAt: string | undefined;
  dueEffects: Record<Queue, number>;
}
