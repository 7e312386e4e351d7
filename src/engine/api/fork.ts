import { CountersignError } from "../../../schemas/errors.ts";
import type { Json, JsonObject } from "../../../schemas/json.ts";
import type { ForkRun } from "../../../schemas/repair.ts";
import { Paths } from "../../graph/checks/paths.ts";
import { scan } from "../audit/scan.ts";
import type { RunRecord } from "../ports/records.ts";
import type { Slice } from "../ports/store.ts";
import { documentAt } from "../runs/document-at.ts";
import { storedEvents } from "../runs/follow.ts";
import { type StepBody, stepsBetween } from "../runs/history.ts";
import { applyEdits } from "../runs/patch.ts";
import type { Fork, Start } from "../step/command.ts";
import { EVERY_TOOL, type RunDocument, type RunState } from "../step/document.ts";
import type { Door } from "./door.ts";

/** Starts a new run from a step of another, which is only read. */
export async function forkRun(door: Door, original: RunRecord, { step, state = {} }: ForkRun): Promise<RunState> {
  if (step > original.step) {
    throw new CountersignError("invalid_request", `The run has no step ${step}. Its latest is ${original.step}.`);
  }
  const { actor, programs, documents } = door;
  const { tenant, graphId } = original;
  const begins = step === 0 ? 0 : await lastStepWithoutGrants(door, original, step);
  const document = await documentAt(door.store, original, Math.max(1, begins));
  const [started] = await storedEvents(door, original, 0, 1);
  const input = (started?.input ?? {}) as JsonObject;
  await programs.checkStartable(tenant, graphId, document.version);
  const { repair } = (await documents.complete(original)).document;
  // A run that has not ended may yet make any call.
  const isOver = original.status === "completed" || original.status === "cancelled";
  const called = isOver ? await toolsCalledBy(door, original) : [EVERY_TOOL];
  const fork: Fork = {
    of: { runId: original.id, step: begins },
    by: actor,
    document: begins === 0 ? undefined : document,
    changes: state,
  };
  const runId = door.newId("run", door.clock.now());
  const command: Start = {
    type: "start",
    by: { ...actor, user: original.requester },
    ...{
      graphId,
      graphVersion: document.version,
      input,
      context: document.context,
      threadId: null,
      trial: original.trial,
    },
    requesterManager: document.snapshot.context.run.requesterManager,
    repair: {
      by: [...new Set([...(repair?.by ?? []), actor.user])],
      askAgainFor: [...new Set([...(repair?.askAgainFor ?? []), ...called])],
    },
    fork,
  };
  return (await door.executor.submit({ tenant, runId, rootId: runId }, command)).run;
}

/** Between a gate and its call there is a grant, which a fork cannot have. It goes back to where the gate was open. */
async function lastStepWithoutGrants(door: Door, run: RunRecord, step: number): Promise<number> {
  const { store, programs } = door;
  let stored: Json = null;
  const holdings: string[][] = [];
  for await (const { body } of stepsBetween(store, run, 0, step)) {
    stored = applyEdits(stored, (JSON.parse(body) as StepBody).edits);
    const { grants, active } = (stored as unknown as RunDocument).snapshot.context;
    const spending = Object.values(active).flatMap((visit) => (visit.outcome === undefined && visit.grants) || []);
    holdings.push(
      [...Object.values(grants).flat(), ...spending].map(({ requestId, nodeId }) => `${requestId} ${nodeId}`),
    );
  }
  const { version, snapshot } = stored as unknown as RunDocument;
  const { plan, nodesByKey } = await programs.get(run.tenant, run.graphId, version);
  const leaves = Object.keys(snapshot.context.active)
    .flatMap((key) => nodesByKey.get(key) ?? [])
    .filter(({ children }) => children.length === 0);
  const ahead = new Set([...new Paths(plan).forward(leaves)].map(({ id }) => id));
  // A grant for a call that the run can no longer reach is no reason to go back.
  const matter = (held: string[] = []): string[] => held.filter((name) => ahead.has(name.slice(name.indexOf(" ") + 1)));
  const earlier = holdings.findLastIndex((held) => matter(held).length === 0) + 1;
  // From there other calls may be within reach, or have other ids if the run was migrated in between.
  return earlier > 0 && earlier < step ? lastStepWithoutGrants(door, run, earlier) : earlier;
}

/** The tools that a run and its descendants have called. */
async function toolsCalledBy(door: Door, run: RunRecord): Promise<string[]> {
  const tools = new Set<string>();
  for await (const { body } of stepsBetween(door.store, run, 0, run.step)) {
    for (const { event, tool } of (JSON.parse(body) as StepBody).trace)
      if (event === "tool_called") tools.add(String(tool));
  }
  const children = (slice: Slice): Promise<RunRecord[]> =>
    door.store.listRuns(run.tenant, { ...slice, parentId: run.id });
  for await (const child of scan(children, ({ id }) => id))
    for (const tool of await toolsCalledBy(door, child)) tools.add(tool);
  return [...tools];
}
