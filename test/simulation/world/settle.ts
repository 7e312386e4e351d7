import { QUEUES } from "../../../src/engine/ports/records.ts";
import { hasEnded } from "../oracle/ledger.ts";
import { likelyVoters } from "./approvers.ts";
import { send } from "./commands.ts";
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
  for (let round = 0; round < MAX_ROUNDS; round++) {
    await rest(world);
    const unresolved = [...oracle.ledger.runs.values()].filter(({ parent, row }) => !parent && row.unresolved);
    // A request that can expire is left alone, to see that its deadline has survived.
    const waiting = [...oracle.ledger.pending].filter(({ rows }) => !rows.at(-1).expiresAt);
    for (const run of unresolved) {
      send(world, { type: "retry", tenant: run.tenant, user: "oli", runId: run.id, body: verdictOn(run, world) });
    }
    for (const request of waiting) answer(world, request, round < PATIENT_ROUNDS);
    const dueAt = Math.min(
      ...(await Promise.all(QUEUES.map(async (queue) => (await store.nextDueAt(queue)) ?? Infinity))),
    );
    const isFrozen = world.processes.some(({ frozenUntil }) => frozenUntil > scheduler.now());
    const isBusy = unresolved.length + waiting.length > 0 || isFrozen;
    await rest(world);
    if (!isBusy && dueAt === Infinity) break;
    scheduler.advanceTo(Math.max(scheduler.now() + MIN_JUMP_MS, isBusy ? 0 : dueAt));
    if (round === MAX_ROUNDS - 1) oracle.stuck(`There is still work after ${MAX_ROUNDS} rounds without faults.`);
  }
  const left = [...oracle.ledger.runs.values()].find((run) => !hasEnded(run));
  if (left) oracle.stuck(`The run ${left.id} is ${left.row.status} at ${left.row.currentNodes}, and nothing is due.`);
}

function answer(world, { run, rows }, approves) {
  const seen = rows.at(-1);
  const approver = approves && world.random.pick(likelyVoters(seen));
  const user = approver || world.random.pick(likelyVoters({ ...seen, barred: [] }));
  const body = { decision: approver ? "approve" : "reject", digest: seen.digest };
  send(world, { type: "decide", tenant: run.tenant, user, runId: run.id, seen, body });
}
