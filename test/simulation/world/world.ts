import { createSealer } from "../../../src/engine/audit/seal.ts";
import { openLibsqlStore } from "../../../src/store/libsql/open.ts";
import { randomFrom } from "../../graph/support/random.ts";
import { createOracle } from "../oracle/oracle.ts";
import { AUDIT_KEY } from "./config.ts";
import { openProcess } from "./process.ts";
import { createScheduler } from "./scheduler.ts";

/** Opens a database and its processes, lets `play` use them, and reports what happened. */
export async function inWorld({ seed, weatherOf, crashAt = undefined, onEvent = undefined }, play) {
  const random = randomFrom(seed);
  const counts = {};
  let names = 0;
  const world = {
    random,
    crashAt,
    onEvent,
    weather: weatherOf(random),
    scheduler: createScheduler(random),
    store: await openLibsqlStore({ url: ":memory:", seal: createSealer(AUDIT_KEY) }),
    processes: [],
    writes: 0,
    leased: [],
    /** Each graph that a designer has tried to publish, by its edition. */
    designs: new Map(),
    hasBeenStrict: false,
    nextName: (prefix) => `${prefix}${++names}`,
    count(name) {
      counts[name] = (counts[name] ?? 0) + 1;
      return true;
    },
    restart(dead) {
      dead.isDead = true;
      world.scheduler.forget(dead);
      world.processes[world.processes.indexOf(dead)] = open(dead.worker);
    },
    async step() {
      const hasStepped = await world.scheduler.step();
      world.oracle.throwIfViolated();
      return hasStepped;
    },
  };
  function open(worker) {
    const isStrict = random.chance(world.weather.strictConfig) && world.count("fault: stricter config");
    world.hasBeenStrict ||= isStrict;
    return openProcess(world, { worker, isStrict });
  }

  try {
    world.oracle = createOracle(world);
    world.processes.push(open("all"));
    while (world.processes.length < world.weather.processes) {
      world.count("fault: another process");
      world.processes.push(open(random.pick(["all", "all", "own", "none"])));
    }
    await play(world);
    await world.oracle.finish();
    // The last seal covers every entry before it.
    return { counts, writes: world.writes, digest: await world.store.lastSeal(), ledger: world.oracle.ledger };
  } finally {
    await world.store.close();
  }
}
