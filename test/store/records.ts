import { createHash } from "node:crypto";

const AT = "2030-01-01T00:00:00.000Z";

export const seal = (previous, position, { tenant, runId, step, lastSeq, body }) =>
  createHash("sha256")
    .update(JSON.stringify([previous, position, tenant, runId, step, lastSeq, body]))
    .digest("hex");

export const isWholeChain = (entries) =>
  entries.every(
    (entry, i) => entry.position === i + 1 && entry.seal === seal(entries[i - 1]?.seal ?? "", i + 1, entry),
  );

export const run = (id, fields = {}) => ({
  id,
  tenant: "t",
  lineage: [id],
  graphId: "refund",
  graphVersion: 1,
  status: "paused",
  step: 1,
  currentNodes: ["review"],
  outcome: null,
  error: null,
  requester: "requester",
  parentId: null,
  threadId: null,
  key: null,
  unresolved: false,
  createdAt: AT,
  updatedAt: AT,
  ...fields,
});

export const entry = (runId, step, fields = {}) => ({ tenant: "t", runId, step, lastSeq: step, body: "{}", ...fields });

/** The change that brings a run to a step. */
export const advance = (id, step, fields = {}) => ({
  runs: [{ record: run(id, { step, ...fields }), expectedStep: step - 1 }],
  history: [entry(id, step)],
});

export const request = (id, { tenant = "t", lineage = ["r"], audience = ["managers"], ...fields } = {}) => ({
  tenant,
  lineage,
  audience,
  request: {
    id,
    runId: lineage.at(-1),
    graphId: "refund",
    nodeId: "review",
    status: "pending",
    title: "Refund",
    description: null,
    requester: "requester",
    calls: [],
    editable: {},
    digest: "digest",
    stages: [],
    stage: 0,
    allowed: ["approve", "reject"],
    decisions: [],
    createdAt: AT,
    expiresAt: null,
    closedAt: null,
    ...fields,
  },
});

export const effect = (id, dueAt, payload = {}) => ({
  id,
  queue: "runs",
  tenant: "t",
  rootId: "r",
  runId: "r",
  payload,
  dueAt,
});

export const receipt = (key, fields = {}) => ({
  tenant: "t",
  key,
  fingerprint: "f",
  runId: "r",
  createdAt: 1,
  ...fields,
});

export const summary = (id, number) => ({ id, version: number, digest: "digest", publishedBy: "u", publishedAt: AT });

export const version = (id, number, fields = {}) => ({
  ...summary(id, number),
  tenant: "t",
  graph: { id, nodes: [] },
  pins: { child: 2 },
  ...fields,
});

export const draft = (id, revision) => ({
  tenant: "t",
  id,
  revision,
  basedOn: 0,
  graph: { id },
  updatedBy: "u",
  updatedAt: AT,
});

export const user = (id, revision, fields = {}) => ({
  id,
  tenant: "t",
  roles: ["manager"],
  email: null,
  disabled: false,
  createdAt: AT,
  revision,
  ...fields,
});

export const apiKey = (id, fields = {}) => ({
  id,
  tenant: "t",
  user: "u",
  hash: `hash-${id}`,
  label: null,
  createdBy: "u",
  createdAt: AT,
  revokedAt: null,
  ...fields,
});

export const item = (id, fields = {}) => ({ tenant: "t", kind: "k", id, revision: 1, value: { id }, ...fields });
