import { valuesOf } from "../../graph/support/world.ts";
import { send } from "./commands.ts";
import { PEOPLE, TENANTS } from "./config.ts";

/** Those whom a request seems to be waiting for. */
export function likelyVoters({ stages, stage, barred, decisions }) {
  const spent = [...barred, ...decisions.filter(({ voided }) => !voided).map(({ user }) => user)];
  const fits = (user) => PEOPLE[user].some((role) => stages[stage].roles.includes(role));
  return Object.keys(PEOPLE).filter((user) => fits(user) && !spent.includes(user));
}

/** Someone decides a request as they have seen it, which may be long ago. Some are the wrong people. */
function decideOnce(world, request, seen) {
  const { chance, pick } = world.random;
  const { run } = request;
  const user = (chance(0.88) && pick(likelyVoters(seen))) || (chance(0.3) ? run.requester : pick(Object.keys(PEOPLE)));
  const decision = chance(0.85) ? "approve" : pick(seen.allowed);
  const body = { decision, comment: "Seen.", ...(chance(0.85) && { digest: seen.digest }) };
  if (chance(0.02)) body.digest = pick([...world.oracle.ledger.requests.values()]).digest;
  const name = pick(Object.keys(seen.editable));
  if (name && decision === "approve" && chance(0.5)) {
    const field = run.graph.stateSchema.find((field) => field.name === name);
    if (field) body.edits = { [name]: pick(valuesOf(field)) };
  }
  const tenant = chance(0.98) ? run.tenant : pick(TENANTS);
  return send(world, { type: "decide", tenant, user, runId: run.id, seen, body });
}

export function decide(world) {
  const { random, scheduler, count } = world;
  const request = random.pick([...world.oracle.ledger.pending]);
  if (!request) return;
  const seen = random.chance(0.75) ? request.rows.at(-1) : random.pick(request.rows);
  if (seen.expiresAt && random.chance(0.25)) {
    count("fault: decision at its deadline");
    const deadline = Date.parse(seen.expiresAt);
    scheduler.advanceTo(deadline - random.below(2));
    scheduler.add(world.processes[0], () => scheduler.advanceTo(deadline));
  }
  const { id: _id, ...first } = decideOnce(world, request, seen);
  // Someone else still has the values from before the edit on their screen.
  if (first.body.edits) decideOnce(world, request, seen);
  if (random.chance(0.1) && count("fault: double click")) send(world, first);
  while (random.chance(0.25) && count("fault: racing decision")) decideOnce(world, request, seen);
}
