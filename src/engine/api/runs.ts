import { z } from "zod";
import type { Api, OnceOptions, RepairApi, WaitOptions } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { copyJson, jsonValue } from "../../../schemas/json.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { parseOrRefuse } from "../../../schemas/parse.ts";
import {
  continueRunSchema,
  type Run,
  type RunSummary,
  retryRunSchema,
  runQuerySchema,
  type StartRun,
  startRunSchema,
} from "../../../schemas/run.ts";
import { audienceNames, demand, holds, ownName } from "../actor.ts";
import { refuseIfArchived } from "../archive.ts";
import { digestOf } from "../digest.ts";
import { delegatorsOf } from "../people/delegations.ts";
import type { RequestRecord, RunRecord } from "../ports/records.ts";
import { noSuchGraph } from "../programs.ts";
import type { Address, Once } from "../runs/executor.ts";
import { storedEvents, watch, whileRunning } from "../runs/follow.ts";
import type { Start } from "../step/command.ts";
import type { RunState } from "../step/document.ts";
import { PLAIN } from "./cursors.ts";
import { accept, acceptId, acceptOptions, type Door, numberCursor, paged } from "./door.ts";
import type { ReplayApi } from "./replay.ts";

const EVENTS_PER_PAGE = 1000;

export function runsApi(door: Door): Omit<Api["runs"], keyof RepairApi | keyof ReplayApi> {
  const { actor, store, executor, documents } = door;
  const { tenant } = actor;
  const answer = (run: RunState, options: WaitOptions): Promise<Run> => answerWith(door, run, options);
  return {
    async start(start, given) {
      demand(actor, "start runs", "requester", "operator");
      const options = acceptOptions(given);
      const request = accept(door, startRunSchema, start, "run");
      return answer(await startRun(door, request, onceOf(options, ["start", actor.user], request)), options);
    },
    async get(id, given) {
      const options = acceptOptions(given);
      return viewOf(await documents.complete(await whileRunning(door, await readableRun(door, id), options)));
    },
    async list(query = {}) {
      const { graph: graphId, limit, cursor, ...filter } = accept(door, runQuerySchema, query, "query");
      const visibleTo = holds(actor, "operator", "auditor")
        ? undefined
        : { requester: actor.user, audience: await audienceOfActor(door) };
      const read = (slice: { limit: number }): Promise<RunRecord[]> =>
        store.listRuns(tenant, { ...slice, ...filter, graphId, visibleTo });
      return paged({ limit, cursor }, read, ({ id }) => id, summaryOf, PLAIN);
    },
    async events(id, query = {}) {
      const record = await readableRun(door, id);
      const { limit = EVENTS_PER_PAGE, cursor } = accept(door, pageQuerySchema, query, "query");
      const after = numberCursor(cursor) ?? 0;
      return paged(
        { limit },
        (slice) => storedEvents(door, record, after, slice.limit),
        ({ seq }) => seq,
        (event) => event,
        PLAIN,
      );
    },
    async watch(id, options = {}) {
      parseOrRefuse(z.number().int().min(0).optional(), options.after, "after");
      return watch(door, await readableRun(door, id), options);
    },
    async cancel(id) {
      const record = await findRun(door, id);
      // Cancelling a child sends its parent down an error edge, which is not a requester's to choose.
      if (record.parentId || record.trial) demandControl(door, record, "cancel this run");
      else if (record.requester !== actor.user) demand(actor, "cancel other people's runs", "operator");
      else demand(actor, "cancel runs", "requester", "operator");
      return viewOf((await executor.submit(addressOf(record), { type: "cancel", by: actor })).run);
    },
    async retry(id, retry = {}, given = undefined) {
      const record = await findRun(door, id);
      demandControl(door, record, "retry runs");
      const options = acceptOptions(given);
      const command = { type: "retry", by: actor, ...accept(door, retryRunSchema, retry, "retry") } as const;
      const { rootId } = addressOf(record);
      if (rootId !== id) {
        throw new CountersignError(
          "wrong_status",
          `A child run goes on only with its parents. Retry the run ${rootId}.`,
        );
      }
      return answer((await executor.submit(addressOf(record), command)).run, options);
    },
    async signal(id, name, given = {}, givenOptions = undefined) {
      const record = await findRun(door, id);
      demandControl(door, record, "signal runs");
      const options = acceptOptions(givenOptions);
      const payload = accept(door, jsonValue, given, "payload");
      const once = onceOf(options, ["signal", id, name], payload);
      const command = { type: "signal", by: actor, name: acceptId(name, "signal's name"), payload } as const;
      return answer((await executor.submit(addressOf(record), command, once)).run, options);
    },
    async continue(id, which = {}, given = undefined) {
      const record = await findRun(door, id);
      demandControl(door, record, "continue runs");
      const options = acceptOptions(given);
      const command = { type: "continue", by: actor, ...accept(door, continueRunSchema, which, "continue") } as const;
      return answer((await executor.submit(addressOf(record), command)).run, options);
    },
  };
}

/** A run as a command has left it, or as it is after the wait. */
export async function answerWith(door: Door, run: RunState, options: WaitOptions): Promise<Run> {
  const record = await whileRunning(door, run.record, options);
  return viewOf(record.step === run.record.step ? run : await door.documents.complete(record));
}

/** Operators steer every run, and designers their own trials. */
export function demandControl({ actor }: Door, { trial, requester }: RunRecord, action: string): void {
  if (!(trial && requester === actor.user && holds(actor, "designer"))) demand(actor, action, "operator");
}

/** A key is good within its scope, and only for the same content. */
function onceOf({ idempotencyKey }: OnceOptions, scope: unknown[], content: unknown): Once | undefined {
  return idempotencyKey ? { key: digestOf([...scope, idempotencyKey]), fingerprint: digestOf(content) } : undefined;
}

/** Starts a run as the door's actor. A repeat gets the first run back, whatever has become of the graph since. */
export async function startRun(door: Door, start: StartRun, once: Once | undefined): Promise<RunState> {
  const { actor, store, programs } = door;
  const { tenant } = actor;
  const { graph: graphId, input = {}, context = {}, threadId = null, pauseBefore = [], pauseAfter = [] } = start;
  const breakpoints =
    pauseBefore.length + pauseAfter.length > 0 ? { before: pauseBefore, after: pauseAfter } : undefined;
  if (breakpoints) demand(actor, "set breakpoints", "operator");
  const current = await store.currentVersion(tenant, graphId);
  if (current === undefined) throw noSuchGraph(graphId);
  const graphVersion = start.version ?? current;
  if (!(once && (await store.getReceipt(tenant, once.key)))) {
    if (graphVersion !== current) demand(actor, "start any but the current version", "operator");
    await refuseIfArchived(store, tenant, graphId);
    await programs.checkStartable(tenant, graphId, graphVersion);
  }
  return submitStart(door, { graphId, graphVersion, input, context, threadId, key: start.key, breakpoints }, once);
}

/** Makes a run of a version that has been found fit to start, with the door's actor as its requester. */
export async function submitStart(
  door: Door,
  start: Omit<Start, "type" | "by" | "requesterManager">,
  once?: Once,
): Promise<RunState> {
  const { actor, store, executor } = door;
  const { tenant } = actor;
  const requesterManager = (await store.getUser(tenant, actor.user))?.manager ?? undefined;
  const runId = door.newId("run", door.clock.now());
  const command: Start = { type: "start", by: actor, ...start, requesterManager };
  return (await executor.submit({ tenant, runId, rootId: runId }, command, once)).run;
}

export async function findRun({ store, actor }: Door, id: string): Promise<RunRecord> {
  const record = await store.getRun(actor.tenant, acceptId(id, "run id"));
  if (!record) throw new CountersignError("not_found", `There is no run "${id}".`);
  return record;
}

/** Operators and auditors read every run; others read their own, and those with a request addressed to them. */
export async function readableRun(door: Door, id: string): Promise<RunRecord> {
  const record = await findRun(door, id);
  if (!(await mayReadRun(door, record))) demand(door.actor, "read other people's runs", "operator", "auditor");
  return record;
}

export async function mayReadRun(door: Door, record: RunRecord): Promise<boolean> {
  const { actor, store } = door;
  if (holds(actor, "operator", "auditor") || record.requester === actor.user) return true;
  const run = { id: record.id, rootId: addressOf(record).rootId };
  const addressed = await store.listRequests(actor.tenant, { run, audience: await audienceOfActor(door), limit: 1 });
  return addressed.length > 0;
}

/** The names that an actor answers to: their own, and those of the people who have delegated to them. */
export async function audienceOfActor(door: Door): Promise<string[]> {
  const people = [door.actor, ...(await delegatorsOf(door, door.actor))];
  return [ownName(door.actor.user), ...people.flatMap(audienceNames)];
}

/** Operators and auditors read every request; others, those whose audience has a name that they answer to. */
export async function requestsVisibleTo(door: Door): Promise<(record: RequestRecord) => boolean> {
  if (holds(door.actor, "operator", "auditor")) return () => true;
  const names = await audienceOfActor(door);
  return ({ audience }) => names.some((name) => audience.includes(name));
}

export function addressOf({ tenant, lineage }: Pick<RunRecord, "tenant" | "lineage">): Address {
  return { tenant, rootId: lineage[0] ?? "", runId: lineage.at(-1) ?? "" };
}

function summaryOf({ tenant: _tenant, lineage: _lineage, ...summary }: RunRecord): RunSummary {
  return summary;
}

/** A copy, since the engine keeps the original in memory. */
function viewOf({ record, document }: RunState): Run {
  const { state, result } = document.snapshot.context;
  const output = record.status === "completed" ? (result?.output ?? null) : null;
  const unknownCalls = document.unknownCalls.map(({ via: _via, ...call }) => call);
  return copyJson({ ...summaryOf(record), state, output, unknownCalls });
}
