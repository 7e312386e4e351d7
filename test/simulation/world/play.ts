import { startValuesOf } from "../../graph/support/world.ts";
import { HOUR, SECOND } from "../../support/clock.ts";
import { hasEnded } from "../oracle/ledger.ts";
import { decide } from "./approvers.ts";
import { send } from "./commands.ts";
import { TENANTS } from "./config.ts";
import { design, GRAPH_IDS } from "./graphs.ts";
import { cancel, correct, fork, migrate, read, resume, retry, signal } from "./operators.ts";

const ACTIONS = 400;
const MAX_OPEN_RUNS = 8;
/** How often someone acts while the engines are still in the middle of something. */
const INTERRUPTS = 0.04;

function publishedIn({ oracle }, tenant) {
  return GRAPH_IDS.flatMap((id) => oracle.ledger.versionsOf(tenant, id).at(-1)?.graph ?? []);
}

function publish(world, tenant = world.random.pick(TENANTS)) {
  const { random, designs } = world;
  const published = publishedIn(world, tenant);
  const index =
    published.length < GRAPH_IDS.length && random.chance(0.8) ? published.length : random.below(published.length);
  const before = random.chance(0.8) && designs.get(published[index]?.description);
  const edition = world.nextName("edition");
  const shape = before ? before.shape : random.below(2 ** 30);
  designs.set(edition, design(random, { id: GRAPH_IDS[index], edition, shape, children: published.slice(0, index) }));
  send(world, { type: "publish", tenant, user: "dee", graph: designs.get(edition).graph });
}

function start(world) {
  const { chance, pick } = world.random;
  const { ledger } = world.oracle;
  const tenant = pick(TENANTS);
  const published = publishedIn(world, tenant);
  const graph = pick(published);
  if (!graph || (published.length < GRAPH_IDS.length && chance(0.25))) return publish(world, tenant);
  if ([...ledger.runs.values()].filter((run) => !hasEnded(run)).length >= MAX_OPEN_RUNS) return decide(world);
  const settable = graph.stateSchema.filter(({ internal }) => !internal);
  const input = Object.fromEntries(settable.map((field) => [field.name, pick(startValuesOf(field))]));
  const stops = chance(0.1) && { [pick(["pauseBefore", "pauseAfter"])]: [pick(graph.nodes).id, pick(graph.nodes).id] };
  const user = stops ? "opa" : pick(["rex", "mia", "mia"]);
  const command = send(world, { type: "start", tenant, user, body: { graph: graph.id, input, ...stops } });
  if (chance(0.15) && world.count("fault: repeated command")) send(world, command);
}

function passTime({ scheduler, random }) {
  const spans = random.chance(0.85)
    ? [1, 250, SECOND, 2 * SECOND, 3 * SECOND, 10 * SECOND]
    : [HOUR / 6, HOUR / 6, HOUR];
  scheduler.advanceTo(scheduler.now() + random.pick(spans));
}

/** A process stands still for longer than its leases, and then carries on as if nothing had happened. */
function freeze({ random, weather, processes, scheduler, count }) {
  if (random.chance(weather.freeze) && count("fault: frozen process")) {
    random.pick(processes).frozenUntil = scheduler.now() + 15 * SECOND;
  }
}

/** As a new config is rolled out. */
function redeploy(world) {
  if (world.weather.strictConfig > 0) world.restart(world.random.pick(world.processes));
}

const WEIGHTED = [
  [start, 28],
  [decide, 28],
  [passTime, 22],
  [retry, 5],
  [read, 3],
  [signal, 4],
  [resume, 2],
  [cancel, 2],
  [correct, 4],
  [fork, 2],
  [migrate, 5],
  [publish, 3],
  [redeploy, 1],
].flatMap(([action, weight]) => Array(weight).fill(action));

/** People act and time passes, in between the engines' own steps. */
export async function play(world) {
  for (let actions = 0; actions < ACTIONS; actions++) {
    world.random.pick(WEIGHTED)(world);
    freeze(world);
    while ((await world.step()) && !world.random.chance(INTERRUPTS));
  }
}
