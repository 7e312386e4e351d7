import { expect, test, vi } from "vitest";
import { PATIENT, seeds } from "../support/random.ts";
import { randomGraph } from "../support/random-graph.ts";
import { randomRace } from "../support/random-race.ts";
import { startRandomWorld, withSlowCalls } from "../support/random-run.ts";
import { verdictOf } from "../support/verdict.ts";
import { rulesFor } from "../support/world.ts";

vi.setConfig(PATIENT);

const RUNS_PER_GRAPH = 3;
/** The ways in which the random world can rightly make a run fail. */
const FAILURES = [undefined, "tool_failed", "step_limit", "expression_failed", "outcome_unknown"];

/** Whether each seat, a list of roles, can be given a person of its own. */
function canSeat([roles, ...rest], votes) {
  const others = (vote) => votes.filter(({ user }) => user !== vote.user);
  return !roles || votes.some((vote) => vote.roles.some((role) => roles.includes(role)) && canSeat(rest, others(vote)));
}

/** Checks each call that reached a tool against the requests themselves. Returns how many needed approval. */
function expectApproved({ events, requests, made }, note) {
  const spentBy = new Map();
  const needing = made.filter(({ tool, args }) => rulesFor(tool, args).length > 0);
  for (const { tool, args, idempotencyKey } of needing) {
    const called = events.find((event) => event.event === "tool_called" && event.idempotencyKey === idempotencyKey);
    const votes = (called.requests ?? []).flatMap((id) => {
      const { status, calls, decisions } = requests.get(id);
      expect(status, note).toBe("approved");
      expect(calls, note).toContainEqual({ nodeId: called.nodeId, tool, args });
      expect(spentBy.get(`${id} ${called.nodeId}`) ?? idempotencyKey, note).toBe(idempotencyKey);
      spentBy.set(`${id} ${called.nodeId}`, idempotencyKey);
      return decisions.filter(({ decision, voided }) => decision === "approve" && !voided);
    });
    const seats = rulesFor(tool, args).flatMap(({ roles, quorum }) => Array(quorum).fill(roles));
    expect(canSeat(seats, votes), note).toBe(true);
  }
  return needing.length;
}

test("no run of a published graph trips the dispatch check, and every sensitive call has its approvals", async () => {
  const { app, play } = await startRandomWorld();
  const totals = { graphs: 0, withLanes: 0, approvedCalls: 0, completed: 0 };
  for (const seed of seeds(120)) {
    const graph = withSlowCalls(
      seed % 3 === 0 ? randomRace(seed) : randomGraph(seed, { nested: true, opaque: seed % 2 === 0 }),
    );
    if (!verdictOf(graph).ok) continue;
    await app.admin.graphs.publish(graph);
    totals.graphs++;
    totals.withLanes += Number(graph.nodes.some(({ type }) => type === "parallel"));
    for (let attempt = 0; attempt < RUNS_PER_GRAPH; attempt++) {
      const played = await play(graph, seed * RUNS_PER_GRAPH + attempt);
      const note = `SEED=${seed}, run ${attempt}: ${played.run.error?.message}`;
      expect(
        played.events.map(({ error }) => error?.code),
        note,
      ).not.toContain("approval_required");
      expect(FAILURES, note).toContain(played.run.error?.code);
      expect(app.errors, note).toEqual([]);
      totals.approvedCalls += expectApproved(played, note);
      totals.completed += Number(played.run.status === "completed");
    }
  }
  expect(totals.withLanes).toBeGreaterThan(totals.graphs / 3);
  expect(totals.approvedCalls).toBeGreaterThan(totals.graphs);
  expect(totals.completed).toBeGreaterThan(totals.graphs);
});
