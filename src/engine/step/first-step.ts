import { CountersignError } from "../../../schemas/errors.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import type { MachineInput } from "../../graph/compile/context.ts";
import type { RunRecord } from "../ports/records.ts";
import { checkBreakpoints } from "./breakpoints.ts";
import type { Start } from "./command.ts";
import { conclude, type Stepped } from "./conclude.ts";
import { absorb } from "./drive.ts";
import { beginFork, forkedDocument } from "./repair/fork.ts";
import { begin, restore } from "./snapshot.ts";
import { type Program, type Surroundings, type Trace, WorkingRun } from "./working-run.ts";

/** The first step of a run. Refuses an input that does not fit the graph. */
export function firstStep(program: Program, id: string, start: Start, around: Surroundings): Stepped {
  const { by, breakpoints, fork, repair, requesterManager } = start;
  const record = newRecord(id, start, new Date(around.now).toISOString());
  if (fork?.document) {
    const document = { ...forkedDocument(fork.document), repair };
    const run = new WorkingRun(program, around, record, document, restore(program.machine, document.snapshot));
    run.trace.push(...openingTrace(start));
    beginFork(run, fork.by, fork.document, fork.changes);
    return conclude(run, document);
  }
  if (breakpoints) checkBreakpoints(program.plan, breakpoints);
  const state = startingState(program, start, around);
  const input: MachineInput = { state, run: { id, requester: by.user, requesterManager }, breakpoints };
  const [snapshot, actions] = begin(program.machine, input);
  const document = {
    ...{ version: start.graphVersion, context: start.context, repair, failure: null, cancelled: false },
    ...{ activities: {}, unknownCalls: [], signals: [], approvers: {}, lastToken: 0, lastSeq: 0 },
  };
  const run = new WorkingRun(program, around, record, document, snapshot);
  run.trace.push(...openingTrace(start));
  absorb(run, actions, run.state);
  return conclude(run, document);
}

function startingState({ plan }: Program, { input, carried, fork }: Start, { newId }: Surroundings): JsonObject {
  const started = carried ? plan.state.carryOn(carried, input, () => newId("msg")) : plan.state.start(input);
  const { state, problems } =
    fork && started.problems.length === 0 ? plan.state.adopt({ ...started.state, ...fork.changes }) : started;
  if (problems.length > 0) throw new CountersignError("invalid_input", problems.slice(0, 20).join(" "));
  return state;
}

function openingTrace({ by, graphId, graphVersion, input, key, fork }: Start): Trace[] {
  const started = { event: "run_started", graphId, graphVersion, user: by.user, credential: by.credential, input, key };
  if (!fork) return [started];
  const { of: from, changes, by: forker } = fork;
  return [started, { event: "run_forked", from, changes, user: forker.user, credential: forker.credential }];
}

function newRecord(
  id: string,
  { by, graphId, graphVersion, threadId, key, parent, trial, fork }: Start,
  at: string,
): RunRecord {
  return {
    id,
    tenant: by.tenant,
    lineage: [...(parent?.lineage ?? []), id],
    parentId: parent?.lineage.at(-1) ?? null,
    parentNodeId: parent?.nodeId ?? null,
    graphId,
    graphVersion,
    requester: by.user,
    threadId,
    key: key ?? null,
    trial: trial ?? false,
    forkOf: fork?.of ?? null,
    status: "running",
    step: 0,
    currentNodes: [],
    breakpoints: [],
    outcome: null,
    error: null,
    unresolved: false,
    createdAt: at,
    updatedAt: at,
  };
}
