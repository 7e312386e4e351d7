import { valuesOf } from "../../graph/support/world.ts";
import { hasEnded } from "../oracle/ledger.ts";
import { send } from "./commands.ts";
import { TENANTS } from "./config.ts";

/** Older runs are left to the end, so that the newer ones get somewhere. */
const RECENT_RUNS = 12;

/** An action on a recent run that suits it. Now and then the run does not, or the caller has no right to it. */
const onRun =
  (type, suits, bodyOf = undefined) =>
  (world) => {
    const { chance, pick } = world.random;
    const recent = [...world.oracle.ledger.runs.values()].slice(-RECENT_RUNS);
    const run = pick(chance(0.9) ? recent.filter((run) => suits(run, world)) : recent);
    if (!run) return;
    const tenant = chance(0.95) ? run.tenant : pick(TENANTS);
    const user = chance(0.95) ? pick(["oli", "opa"]) : "nil";
    const command = send(world, { type, tenant, user, runId: run.id, body: bodyOf?.(run, world) });
    if (type === "signal" && chance(0.3) && world.count("fault: repeated command")) send(world, command);
  };

/** What an operator who has asked the other side would say of the family's first unknown call. */
export function verdictOn(root, { oracle }) {
  const [callId, attempt] = oracle.ledger.unknownUnder(root)[0] ?? [];
  if (!attempt) return {};
  for (let sent = attempt; sent; sent = sent.previous) if (sent.tookEffect) return { callId, result: sent.value };
  return { callId };
}

function changeOf({ graph }, { random }) {
  const field = random.pick(graph.stateSchema.filter(({ type }) => type !== "messages"));
  return { [field.name]: random.pick(valuesOf(field)) };
}

const otherVersionsOf = (run, { oracle }) =>
  oracle.ledger.versionsOf(run.tenant, run.graphId).filter((version) => version !== run.version);
const isIn = ({ row }, ...statuses) => statuses.includes(row.status);

export const read = onRun("read", () => true);
export const cancel = onRun("cancel", (run) => !hasEnded(run));
export const signal = onRun("signal", (run) => !hasEnded(run) && run.graph.nodes.some(({ config }) => config?.signal));
export const resume = onRun("continue", (run) => !hasEnded(run) && run.row.breakpoints.length > 0);
export const retry = onRun("retry", (run) => !run.parent && (isIn(run, "failed") || run.row.unresolved), verdictOn);
export const correct = onRun(
  "correct",
  (run) => isIn(run, "paused", "failed"),
  (run, world) => ({ state: changeOf(run, world) }),
);
export const fork = onRun(
  "fork",
  (run) => !run.parent,
  (run, world) => ({
    step: world.random.below(run.step + 1),
    state: world.random.chance(0.5) ? changeOf(run, world) : {},
  }),
);
export const migrate = onRun(
  "migrate",
  (run, world) => !run.parent && isIn(run, "paused") && otherVersionsOf(run, world).length > 0,
  (run, world) => ({ version: world.random.pick(otherVersionsOf(run, world))?.version ?? 1 }),
);
