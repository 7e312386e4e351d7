/** Each takes one guard out of the product, by replacing text that must occur exactly once in its file. */
export const GUARDS = [
  {
    name: "the proof at publish",
    guarantee: 1,
    file: "src/graph/validate.ts",
    text: "if (options.catalog) proveApprovals(",
    broken: "if (false) proveApprovals(",
  },
  {
    name: "the check at dispatch",
    guarantee: 2,
    file: "src/engine/step/dispatch.ts",
    text: "if (unmet) {",
    broken: "if (false) {",
  },
  {
    name: "the digest of a decision",
    guarantee: 2,
    file: "src/engine/step/eligibility.ts",
    text: "digest !== request.digest",
    broken: "false",
  },
  {
    name: "the commit's condition on the step number",
    guarantee: 3,
    file: "src/store/libsql/runs.ts",
    text: "AND step = ?11",
    broken: "AND step >= ?11",
  },
  {
    name: "one vote for each person",
    guarantee: 3,
    file: "src/engine/step/decide.ts",
    text: "checkFirstVote(edited.request, vote);",
    broken: "",
  },
  {
    name: "deadlines in the outbox",
    guarantee: 4,
    file: "src/engine/step/effects.ts",
    text: 'activity.kind === "timer" || activity.kind === "wait"',
    broken: 'activity.kind === "wait"',
  },
  {
    name: "marking a call as sent before making it",
    guarantee: 5,
    file: "src/engine/step/dispatch.ts",
    text: 'phase: "sent",',
    broken: 'phase: "queued",',
  },
  {
    name: "repeating only idempotent calls",
    guarantee: 5,
    file: "src/engine/step/dispatch.ts",
    text: "tool.idempotentFor?.(args) ?? tool.idempotent;",
    broken: "true;",
  },
  {
    name: "a child's pinned version",
    guarantee: 6,
    file: "src/engine/programs.ts",
    text: "own(record.pins, pin) ?? version;",
    broken: "1;",
  },
  {
    name: "a tool's tenants",
    guarantee: 7,
    file: "src/engine/catalog.ts",
    text: "tenants?.includes(tenant) ?? true",
    broken: "true",
  },
  {
    name: "the link to the seal before",
    guarantee: 8,
    file: "src/engine/audit/seal.ts",
    text: "[previousSeal, position,",
    broken: '["", position,',
  },
];

export function withoutGuard(source, { name, file, text, broken }) {
  const parts = source.split(text);
  if (parts.length === 2) return parts.join(broken);
  throw new Error(
    `The patch for "${name}" no longer applies: ${file} has ${parts.length - 1} of ${JSON.stringify(text)}.`,
  );
}
