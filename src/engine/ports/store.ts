import type { RequestStatus } from "../../../schemas/approval.ts";
import type { VersionSummary } from "../../../schemas/graph.ts";
import type { RunStatus } from "../../../schemas/run.ts";
import type {
  Census,
  Checkpoint,
  DraftRecord,
  EffectRecord,
  Filing,
  HistoryEntry,
  InboxEntry,
  Item,
  ItemKey,
  KeyRecord,
  Queue,
  Receipt,
  RequestRecord,
  RunRecord,
  SealedEntry,
  UserRecord,
  VersionRecord,
} from "./records.ts";
import type { Relay } from "./relay.ts";

/** Removes a run with its checkpoint and these requests. Its history entries keep their seals, and are `ERASED`. */
export interface RunRemoval {
  tenant: string;
  id: string;
  step: number;
  requestIds: string[];
}

/** Writes that happen together or not at all. The comments name the conditions that make a conflict. */
export interface Change {
  /** Appended in order, each sealed to the entry before it. */
  history?: HistoryEntry[];
  /** The stored `step` must be `expectedStep`; 0 means that the run must be new. */
  runs?: { record: RunRecord; expectedStep: number }[];
  /** The stored `step` must be the one given. */
  removeRuns?: RunRemoval[];
  checkpoints?: Checkpoint[];
  /** Inserted or replaced. */
  requests?: RequestRecord[];
  /** Each replaces all the places that its request had. */
  filings?: Filing[];
  /** Inserted or replaced. No id is also in `removeEffects`. */
  putEffects?: EffectRecord[];
  removeEffects?: string[];
  /** Each must be new. */
  receipts?: Receipt[];
  /** Each must be new. */
  versions?: VersionRecord[];
  /** The stored `revision` must be one less; 1 means that the draft must be new. */
  drafts?: DraftRecord[];
  /** As `drafts`. */
  users?: UserRecord[];
  /** Inserted or replaced. */
  keys?: KeyRecord[];
  /** As `drafts`. */
  reviseItems?: Item[];
  /** Inserted or replaced, after `removeItems`. */
  putItems?: Item[];
  removeItems?: ItemKey[];
}

/** Up to `limit` items that follow the one whose sort key is `after`. */
export interface Slice<Key = string> {
  limit: number;
  after?: Key;
}

export interface RunFilter extends Slice {
  status?: RunStatus;
  graphId?: string;
  parentId?: string;
  key?: string;
  unresolved?: boolean;
  /** Only runs of this requester, or runs in the lineage of a request that has one of these audience names. */
  visibleTo?: { requester?: string; audience: string[] };
}

export interface RequestFilter extends Slice {
  status?: RequestStatus;
  /** Only requests whose lineage holds `id`. Theirs all start with `rootId`. */
  run?: { id: string; rootId: string };
  /** Only requests that have one of these audience names. */
  audience?: string[];
}

export interface InboxFilter extends Slice {
  /** In each queue, a filing is passed over if its `except` has one of the `readers`. */
  queues: { name: string; readers: string[] }[];
  /** Only filings whose text contains each of these, exactly. */
  words: string[];
}

/**
 * All that the engine knows of storage. A store keeps no rules: it appends, compares and filters. Reads see every
 * commit that has been acknowledged, in any process, and no other. Records come back with their keys in order. A store that cannot read or write rejects with
 * the code `unavailable`.
 */
export interface Store {
  /** Resolves `committed` only once the change is on disk. Changes that arrive together may share one transaction. */
  commit(change: Change): Promise<"committed" | "conflict">;

  getRun(tenant: string, id: string): Promise<RunRecord | undefined>;
  /** By id, descending. */
  listRuns(tenant: string, filter: RunFilter): Promise<RunRecord[]>;
  getCheckpoint(tenant: string, runId: string): Promise<Checkpoint | undefined>;
  /** A run's entries by `step`, ascending. */
  listSteps(tenant: string, runId: string, slice: Slice<number>): Promise<HistoryEntry[]>;
  /** A run's entries whose `lastSeq` is above `after`, by `step`, ascending. */
  listStepsAfterSeq(tenant: string, runId: string, slice: Slice<number>): Promise<HistoryEntry[]>;
  getReceipt(tenant: string, key: string): Promise<Receipt | undefined>;

  getRequest(tenant: string, id: string): Promise<RequestRecord | undefined>;
  /** By id, ascending. */
  listRequests(tenant: string, filter: RequestFilter): Promise<RequestRecord[]>;
  /** By rank, ascending, each request once. */
  listInbox(tenant: string, filter: InboxFilter): Promise<InboxEntry[]>;

  /** Takes effects with `dueAt <= now`, earliest first, and moves their `dueAt` to `until`. No two callers get the same one. */
  leaseEffects(queue: Queue, now: number, until: number, limit: number): Promise<EffectRecord[]>;
  /** Moves the `dueAt` of those that still exist. */
  renewEffects(ids: string[], until: number): Promise<void>;
  /** Which of these still exist. */
  findEffects(ids: string[]): Promise<string[]>;
  nextDueAt(queue: Queue): Promise<number | undefined>;

  /** The highest version unless told. Those below zero, which trials use, are found only by their number. */
  getVersion(tenant: string, id: string, version?: number): Promise<VersionRecord | undefined>;
  /** The highest version's number, without loading it. */
  currentVersion(tenant: string, id: string): Promise<number | undefined>;
  /** The highest version of each graph, by id, ascending. */
  listGraphs(tenant: string, slice: Slice): Promise<VersionSummary[]>;
  /** By version, descending. */
  listVersions(tenant: string, id: string, slice: Slice<number>): Promise<VersionSummary[]>;
  getDraft(tenant: string, id: string): Promise<DraftRecord | undefined>;
  /** By id, ascending, as are users and keys. */
  listDrafts(tenant: string, slice: Slice): Promise<Omit<DraftRecord, "graph">[]>;

  getUser(tenant: string, id: string): Promise<UserRecord | undefined>;
  listUsers(tenant: string, slice: Slice): Promise<UserRecord[]>;
  getKey(tenant: string, id: string): Promise<KeyRecord | undefined>;
  findKeyByHash(hash: string): Promise<KeyRecord | undefined>;
  listKeys(tenant: string, filter: Slice & { user?: string }): Promise<KeyRecord[]>;

  getItem(key: ItemKey): Promise<Item | undefined>;
  /** By id, ascending. */
  listItems(tenant: string, kind: string, filter: Slice & { prefix?: string }): Promise<Item[]>;

  /** For the audit: every tenant's entries by `position`, ascending. */
  scanHistory(slice: Slice<number>): Promise<SealedEntry[]>;
  /** The seal of the latest entry. */
  lastSeal(): Promise<string | undefined>;
  /** For the audit: every tenant that has a run, a request, a version, a user or a key. */
  listTenants(): Promise<string[]>;

  census(now: number): Promise<Census>;
  /** Without one, processes find each other's commits only by polling. */
  readonly relay?: Relay;

  /** Finishes the commits already asked for, then closes. */
  close(): Promise<void>;
}
