import { QUEUES } from "../../../src/engine/ports/records.ts";
import { hasEnded } from "../oracle/ledger.ts";
import { likelyVoters } from "./approvers.ts";
import { send } from "./commands.ts";
import { ENDLESS_WAIT } from "./graphs.ts";
import { verdictOn } from "./operators.ts";
import { CALM } from "./weather.ts";

const MAX_ROUNDS = 2000;
const MAX_STEPS_AT_ONE_MOMENT = 200_000;
const MIN_JUMP_MS = 30_000;
/** After this many rounds people reject, since a graph may loop for as long as they approve. */
const PATIENT_ROUNDS = 300;

/** Lets the engines do all that they can without time passing. */
export async function rest(world) {
  for (let steps = 0; await world.step(); steps++) {
    if (steps > MAX_STEPS_AT_ONE_MOMENT) world.oracle.stuck("The engines keep busy although no time passes.");
  }
}

/** The faults stop. The processes stay as they are, so that anything that they have leaked still shows. */
export function calmDown(world) {
  const { idempotent, maxConcurrentCalls, hasChannels } = world.weather;
  world.weather = { ...CALM, idempotent, maxConcurrentCalls, hasChannels };
  for (const owner of world.processes.filter(({ isStrict }) => isStrict)) world.restart(owner);
}

/** People answer what only they can. Every run must then end, and the outbox empty. */
export async function settle(world) {
  const { oracle, scheduler, store } = world;
  const { runs, pending } = oracle.ledger;
  for (let round = 0; ; round++) {
    if (round === MAX_ROUNDS) oracle.stuck(`There is still work after ${MAX_ROUNDS} rounds without faults.`);
    await rest(world);
    // A request that can expire is left alone, to see that its deadline has survived.
    const waiting = [...pending].filter(({ rows }) => !rows.at(-1).expiresAt);
    const commands = [
      ...[...runs.values()].flatMap((run) => helpFor(world, run) ?? []),
      ...waiting.map((request) => decisionOn(world, request, round < PATIENT_ROUNDS)),
    ];
    for (const command of commands) send(world, command);
    const dueTimes = await Promise.all(QUEUES.map(async (queue) => (await store.nextDueAt(queue)) ?? Infinity));
    const isFrozen = world.processes.some(({ frozenUntil }) => frozenUntil > scheduler.now());
    const nextAt = commands.length > 0 || isFrozen ? 0 : Math.min(...dueTimes);
    if (nextAt === Infinity) break;
    await rest(world);
    scheduler.advanceTo(Math.max(scheduler.now() + MIN_JUMP_MS, nextAt));
  }
  const left = [...runs.values()].find((run) => !hasEnded(run));
  if (left) oracle.stuck(`The run ${left.id} is ${left.row.status} at ${left.row.currentNodes}, and nothing is due.`);
}

function helpFor(world, run) {
  const { tenant, id: runId, parent, row } = run;
  const command = { tenant, runId, user: "oli" };
  if (!parent && row.unresolved) return { ...command, type: "retry", body: verdictOn(run, world) };
  if (hasEnded(run)) return undefined;
  if (row.breakpoints.length > 0) return { ...command, type: "continue" };
  return row.currentNodes.includes(ENDLESS_WAIT) ? { ...command, type: "signal" } : undefined;
}

function decisionOn(world, { run, rows }, approves) {
  const seen = rows.at(-1);
  const approver = approves && world.random.pick(likelyVoters(seen));
  const user = approver || world.random.pick(likelyVoters({ ...seen, barred: [] }));
  const body = { decision: approver ? "approve" : "reject", digest: seen.digest };
  return { type: "decide", tenant: run.tenant, user, runId: run.id, seen, body };
}
