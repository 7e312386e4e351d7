import { sql } from "drizzle-orm";
import { bigint, customType, index, pgTable, primaryKey, text, uniqueIndex } from "drizzle-orm/pg-core";

// drizzle-kit makes migrations/postgres from this file. The columns are those of the libSQL tables, so that a database is
// copied row by row. Records are `text`, since `jsonb` reorders keys and refuses NUL. Effects are pg-boss's jobs.

/** Text as `encodeKey` writes it, which must sort by its bytes whatever the database's locale. */
const key = customType<{ data: string }>({ dataType: () => 'text COLLATE "C"' });
const NUMBER = { mode: "number" } as const;

export const history = pgTable(
  "history",
  {
    position: bigint("position", NUMBER).primaryKey(),
    tenant: key("tenant").notNull(),
    runId: key("run_id"),
    step: bigint("step", NUMBER).notNull(),
    lastSeq: bigint("last_seq", NUMBER).notNull(),
    seal: text("seal").notNull(),
    body: text("body").notNull(),
  },
  (t) => [index("history_by_run").on(t.runId, t.step, t.lastSeq)],
);

export const runs = pgTable(
  "runs",
  {
    id: key("id").primaryKey(),
    tenant: key("tenant").notNull(),
    step: bigint("step", NUMBER).notNull(),
    status: key("status").notNull(),
    graphId: key("graph_id").notNull(),
    requester: key("requester").notNull(),
    parentId: key("parent_id"),
    unresolved: bigint("unresolved", NUMBER).notNull(),
    key: key("key"),
    record: text("record").notNull(),
  },
  (t) => [
    index("runs_by_tenant").on(t.tenant, t.id),
    index("runs_by_status").on(t.status, t.tenant, t.id),
    index("runs_by_graph").on(t.tenant, t.graphId, t.id),
    index("runs_by_requester").on(t.tenant, t.requester, t.id),
    index("runs_by_parent").on(t.tenant, t.parentId, t.id).where(sql`parent_id IS NOT NULL`),
    index("runs_by_key").on(t.tenant, t.key, t.id).where(sql`key IS NOT NULL`),
    index("runs_unresolved").on(t.tenant, t.id).where(sql`unresolved = 1`),
  ],
);

export const checkpoints = pgTable("checkpoints", {
  runId: key("run_id").primaryKey(),
  step: bigint("step", NUMBER).notNull(),
  body: text("body").notNull(),
});

export const requests = pgTable(
  "requests",
  {
    tenant: key("tenant").notNull(),
    id: key("id").notNull(),
    status: key("status").notNull(),
    rootId: key("root_id").notNull(),
    lineage: text("lineage").notNull(),
    audience: text("audience").notNull(),
    record: text("record").notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.tenant, t.id] }),
    index("requests_by_status").on(t.status, t.tenant, t.id),
    index("requests_by_root").on(t.tenant, t.rootId, t.id),
  ],
);

/** Who may see what: a row for each name in a request's audience and each run in its lineage. */
export const audiences = pgTable(
  "audiences",
  {
    tenant: key("tenant").notNull(),
    name: key("name").notNull(),
    runId: key("run_id").notNull(),
    requestId: key("request_id").notNull(),
    /** Of the request. */
    status: key("status").notNull(),
  },
  (t) => [
    index("audiences_by_request").on(t.requestId),
    index("audiences_by_run").on(t.tenant, t.name, t.runId),
    index("audiences_by_status").on(t.tenant, t.name, t.status, t.requestId),
  ],
);

/** A row for each place of a request in an inbox. */
export const inbox = pgTable(
  "inbox",
  {
    tenant: key("tenant").notNull(),
    queue: key("queue").notNull(),
    rank: key("rank").notNull(),
    requestId: key("request_id").notNull(),
    excluded: text("excluded").notNull(),
    text: key("text").notNull(),
  },
  (t) => [index("inbox_by_queue").on(t.tenant, t.queue, t.rank), index("inbox_by_request").on(t.requestId)],
);

export const receipts = pgTable(
  "receipts",
  { tenant: key("tenant").notNull(), key: key("key").notNull(), record: text("record").notNull() },
  (t) => [primaryKey({ columns: [t.tenant, t.key] })],
);

export const versions = pgTable(
  "versions",
  {
    tenant: key("tenant").notNull(),
    id: key("id").notNull(),
    version: bigint("version", NUMBER).notNull(),
    summary: text("summary").notNull(),
    record: text("record").notNull(),
  },
  (t) => [primaryKey({ columns: [t.tenant, t.id, t.version] })],
);

export const drafts = pgTable(
  "drafts",
  {
    tenant: key("tenant").notNull(),
    id: key("id").notNull(),
    revision: bigint("revision", NUMBER).notNull(),
    summary: text("summary").notNull(),
    record: text("record").notNull(),
  },
  (t) => [primaryKey({ columns: [t.tenant, t.id] })],
);

export const users = pgTable(
  "users",
  {
    tenant: key("tenant").notNull(),
    id: key("id").notNull(),
    revision: bigint("revision", NUMBER).notNull(),
    record: text("record").notNull(),
  },
  (t) => [primaryKey({ columns: [t.tenant, t.id] })],
);

export const apiKeys = pgTable(
  "api_keys",
  {
    tenant: key("tenant").notNull(),
    id: key("id").notNull(),
    userId: key("user_id").notNull(),
    hash: key("hash").notNull(),
    record: text("record").notNull(),
  },
  (t) => [
    primaryKey({ columns: [t.tenant, t.id] }),
    uniqueIndex("api_keys_by_hash").on(t.hash),
    index("api_keys_by_user").on(t.tenant, t.userId, t.id),
  ],
);

export const items = pgTable(
  "items",
  {
    tenant: key("tenant").notNull(),
    kind: key("kind").notNull(),
    id: key("id").notNull(),
    revision: bigint("revision", NUMBER).notNull(),
    record: text("record").notNull(),
  },
  (t) => [primaryKey({ columns: [t.tenant, t.kind, t.id] })],
);
