import { sql } from "drizzle-orm";
import { index, integer, primaryKey, sqliteTable, text, uniqueIndex } from "drizzle-orm/sqlite-core";

// drizzle-kit makes migrations/sqlite from this file. A `record` column holds the whole record as JSON; the columns beside
// it exist to be compared, and hold text as `encodeKey` writes it. Each index is paid for in commits.

export const history = sqliteTable(
  "history",
  {
    position: integer("position").primaryKey(),
    tenant: text("tenant").notNull(),
    runId: text("run_id"),
    step: integer("step").notNull(),
    lastSeq: integer("last_seq").notNull(),
    seal: text("seal").notNull(),
    body: text("body").notNull(),
  },
  (t) => [index("history_by_run").on(t.runId, t.step, t.lastSeq)],
);

export const runs = sqliteTable(
  "runs",
  {
    id: text("id").primaryKey(),
    tenant: text("tenant").notNull(),
    step: integer("step").notNull(),
    status: text("status").notNull(),
    graphId: text("graph_id").notNull(),
    requester: text("requester").notNull(),
    parentId: text("parent_id"),
    unresolved: integer("unresolved").notNull(),
    key: text("key"),
    record: text("record").notNull(),
  },
  (t) => [
    index("runs_by_status").on(t.tenant, t.status, t.id),
    index("runs_by_graph").on(t.tenant, t.graphId, t.status, t.id),
    index("runs_by_requester").on(t.tenant, t.requester, t.status, t.id),
    index("runs_by_parent").on(t.tenant, t.parentId, t.id).where(sql`parent_id IS NOT NULL`),
    index("runs_by_key").on(t.tenant, t.key, t.id).where(sql`key IS NOT NULL`),
    index("runs_unresolved").on(t.tenant, t.id).where(sql`unresolved = 1`),
  ],
);

export const checkpoints = sqliteTable("checkpoints", {
  runId: text("run_id").primaryKey(),
  step: integer("step").notNull(),
  body: text("body").notNull(),
});

export const requests = sqliteTable(
  "requests",
  {
    tenant: text("tenant").notNull(),
    id: text("id").notNull(),
    status: text("status").notNull(),
    rootId: text("root_id").notNull(),
    lineage: text("lineage").notNull(),
    audience: text("audience").notNull(),
    record: text("record").notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.tenant, t.id] }),
    index("requests_by_status").on(t.tenant, t.status, t.id),
    index("requests_by_root").on(t.tenant, t.rootId, t.id),
  ],
);

/** Who may see what: a row for each name in a request's audience and each run in its lineage. */
export const audiences = sqliteTable(
  "audiences",
  {
    tenant: text("tenant").notNull(),
    name: text("name").notNull(),
    runId: text("run_id").notNull(),
    requestId: text("request_id").notNull(),
    /** Of the request. */
    status: text("status").notNull(),
  },
  (t) => [
    uniqueIndex("audiences_by_run").on(t.tenant, t.name, t.runId, t.requestId),
    index("audiences_by_status").on(t.tenant, t.name, t.status, t.requestId),
  ],
);

/** A row for each place of a request in an inbox. */
export const inbox = sqliteTable(
  "inbox",
  {
    tenant: text("tenant").notNull(),
    queue: text("queue").notNull(),
    rank: text("rank").notNull(),
    requestId: text("request_id").notNull(),
    excluded: text("excluded").notNull(),
    text: text("text").notNull(),
  },
  (t) => [uniqueIndex("inbox_by_queue").on(t.tenant, t.queue, t.rank), index("inbox_by_request").on(t.requestId)],
);

export const effects = sqliteTable(
  "effects",
  {
    id: text("id").primaryKey(),
    queue: text("queue").notNull(),
    dueAt: integer("due_at").notNull(),
    /** Without `dueAt`. */
    record: text("record").notNull(),
  },
  (t) => [index("effects_by_due").on(t.queue, t.dueAt)],
);

export const receipts = sqliteTable(
  "receipts",
  { tenant: text("tenant").notNull(), key: text("key").notNull(), record: text("record").notNull() },
  (t) => [primaryKey({ columns: [t.tenant, t.key] })],
);

export const versions = sqliteTable(
  "versions",
  {
    tenant: text("tenant").notNull(),
    id: text("id").notNull(),
    version: integer("version").notNull(),
    summary: text("summary").notNull(),
    record: text("record").notNull(),
  },
  (t) => [primaryKey({ columns: [t.tenant, t.id, t.version] })],
);

export const drafts = sqliteTable(
  "drafts",
  {
    tenant: text("tenant").notNull(),
    id: text("id").notNull(),
    revision: integer("revision").notNull(),
    summary: text("summary").notNull(),
    record: text("record").notNull(),
  },
  (t) => [primaryKey({ columns: [t.tenant, t.id] })],
);

export const users = sqliteTable(
  "users",
  {
    tenant: text("tenant").notNull(),
    id: text("id").notNull(),
    revision: integer("revision").notNull(),
    record: text("record").notNull(),
  },
  (t) => [primaryKey({ columns: [t.tenant, t.id] })],
);

export const apiKeys = sqliteTable(
  "api_keys",
  {
    tenant: text("tenant").notNull(),
    id: text("id").notNull(),
    userId: text("user_id").notNull(),
    hash: text("hash").notNull(),
    record: text("record").notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.tenant, t.id] }),
    uniqueIndex("api_keys_by_hash").on(t.hash),
    index("api_keys_by_user").on(t.tenant, t.userId, t.id),
  ],
);

export const items = sqliteTable(
  "items",
  {
    tenant: text("tenant").notNull(),
    kind: text("kind").notNull(),
    id: text("id").notNull(),
    revision: integer("revision").notNull(),
    record: text("record").notNull(),
  },
  (t) => [primaryKey({ columns: [t.tenant, t.kind, t.id] })],
);
