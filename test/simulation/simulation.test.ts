import { expect, test } from "vitest";
import { addCounts, formatCounts, simulate } from "./simulate.ts";

/** Between them, their weather has every fault. */
const SEEDS = [5, 7, 11, 21];
/** Any change to the engine changes what a seed does, so these are played too if a rare kind is still missing. */
const SPARE_SEEDS = [1, 3, 4, 6];

/** If one of these never happens, the simulation has stopped trying something. */
const EXPECTED = {
  fault: [
    ...["crash before a write", "crash after a write", "frozen process", "another process", "stricter config"],
    ...["failed read", "failed write", "write that lands but reports failure", "slow store", "repeated effect"],
    ...["refusal", "lost connection", "no answer", "late answer", "unusable result"],
    ...["model fails", "model names a tool not on offer", "channel fails"],
    ...["double click", "racing decision", "decision at its deadline", "repeated command"],
  ],
  node: ["router", "set", "tool", "approval", "wait", "group", "parallel", "subgraph", "map", "agent"],
  commit: ["committed", "conflict"],
  publish: ["ok", "invalid_graph"],
  diagnostic: ["approval_required", "unknown_tool"],
  decide: ["ok", "already_decided", "stale_request", "not_eligible", "self_approval", "unavailable"],
  event: [
    ...["approval_granted", "approval_rejected", "approval_expired", "approval_withdrawn"],
    ...["decision_recorded, with an edit", "signal_received", "call_outcome_unknown", "call_resolved"],
    ...["run_retried", "run_forked", "run_migrated", "state_corrected", "child_completed", "child_failed"],
  ],
  error: ["timeout", "interrupted", "aborted", "outcome_unknown"],
  "root run": ["completed", "failed", "cancelled"],
  check: [
    ...["published graph searched for bypasses", "call that needed approval"],
    ...["notice delivered", "repeat of an unanswered call", "step on a replaced version"],
    ...["command from another tenant", "audit of the whole history"],
  ],
};

const [digests, totals] = [new Map(), {}];

test.each(SEEDS)("the guarantees hold in the world of seed %i", async (seed) => {
  const { counts, digest } = await simulate(seed);
  expect(counts["root run: completed"]).toBeGreaterThan(0);
  digests.set(seed, digest);
  addCounts(totals, counts);
});

test("the worlds have every kind of fault and outcome", async () => {
  const names = Object.entries(EXPECTED).flatMap(([group, kinds]) => kinds.map((kind) => `${group}: ${kind}`));
  const missing = () => names.filter((name) => !totals[name]);
  for (const seed of SPARE_SEEDS) if (missing().length > 0) addCounts(totals, (await simulate(seed)).counts);
  console.log(formatCounts(totals));
  expect(missing()).toEqual([]);
});

test("a seed gives the same history again, and each seed its own", async () => {
  expect((await simulate(SEEDS.at(-1))).digest).toBe(digests.get(SEEDS.at(-1)));
  expect(new Set(digests.values()).size).toBe(SEEDS.length);
});
