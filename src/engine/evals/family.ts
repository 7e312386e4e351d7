import type { TraceEvent } from "../../../schemas/run.ts";
import { holds } from "../actor.ts";
import type { Door } from "../api/door.ts";
import type { RunRecord } from "../ports/records.ts";
import { eventsOf, stepsBetween } from "../runs/history.ts";

const MAX_SCANNED_RUNS = 10_000;
const RUNS_PER_READ = 200;

/** Whether the actor may read all of anyone's runs, children included. */
export function readsEveryRun({ actor }: Door): boolean {
  return holds(actor, "operator", "auditor");
}

/** A page of a graph's own runs that have ended and are wanted, newest first. It may be short and still have a next. */
export async function pastRuns(
  door: Door,
  { graphId, limit, cursor }: { graphId: string; limit: number; cursor?: string },
  isWanted: (run: RunRecord) => boolean = () => true,
): Promise<{ runs: RunRecord[]; next: string | null }> {
  const { store, actor } = door;
  const visibleTo = readsEveryRun(door) ? undefined : { requester: actor.user, audience: [] };
  const runs: RunRecord[] = [];
  let after = cursor;
  for (let scanned = 0; scanned < MAX_SCANNED_RUNS; scanned += RUNS_PER_READ) {
    const page = await store.listRuns(actor.tenant, { graphId, visibleTo, after, limit: RUNS_PER_READ });
    for (const run of page) {
      const hasEnded = run.status === "completed" || run.status === "failed";
      if (hasEnded && !run.trial && isWanted(run) && runs.push(run) > limit)
        return { runs: runs.slice(0, limit), next: after ?? null };
      after = run.id;
    }
    if (page.length < RUNS_PER_READ) return { runs, next: null };
  }
  return { runs, next: after ?? null };
}

/** The events of a run and of all its descendants, a step at a time, in the order in which they happened. */
export async function familySteps(door: Door, run: RunRecord): Promise<TraceEvent[][]> {
  const steps: TraceEvent[][] = [];
  // Times can be equal. So a child's steps go where it was started, but for those that ended it, which go where that was heard.
  const endings = new Map<unknown, TraceEvent[][]>();
  for await (const entry of stepsBetween(door.store, run, 0, run.step)) {
    const events = eventsOf(entry);
    for (const { event, childId } of events) {
      if (event !== "child_completed" && event !== "child_failed") continue;
      for (const step of endings.get(childId) ?? []) steps.push(step);
      endings.delete(childId);
    }
    if (events.length > 0) steps.push(events);
    for (const { event, childId } of events) {
      const child = event === "child_started" && (await door.store.getRun(run.tenant, String(childId)));
      if (!child) continue;
      const own = await familySteps(door, child);
      if (child.status !== "cancelled") endings.set(childId, own.splice(-1));
      for (const step of own) steps.push(step);
    }
  }
  const timeOf = ([first]: TraceEvent[]): number => Date.parse(first?.at ?? "");
  return [...steps, ...[...endings.values()].flat()].sort((a, b) => timeOf(a) - timeOf(b));
}
