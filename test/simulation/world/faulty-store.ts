import { CountersignError } from "../../../schemas/errors.ts";

export const INJECTED = "The simulation has failed this operation.";
const DELAYS_MS = [1, 500, 4000, 12_000, 60_000];
const REMEMBERED_LEASES = 20;

/** One process's view of the real store. Each operation waits for its turn, and may fail or be the process's last. */
export function faultyStore(world, owner) {
  const { store, scheduler, random, oracle } = world;
  const happens = (fault, name) => random.chance(world.weather[fault]) && world.count(`fault: ${name}`);
  const delayMs = () => (happens("slowStore", "slow store") ? random.pick(DELAYS_MS) : 0);
  const failure = () => ({ error: new CountersignError("unavailable", INJECTED) });

  function crashes(side) {
    const { crashAt } = world;
    const isSwept = crashAt?.write === world.writes && crashAt.side === side;
    if (!isSwept && !random.chance(world.weather.crash)) return false;
    world.count(`fault: crash ${side} a write`);
    world.restart(owner);
    return true;
  }

  async function read(operation) {
    return happens("failedRead", "failed read") ? failure() : { value: await operation() };
  }

  async function write(operation) {
    world.writes++;
    if (crashes("before") || happens("failedWrite", "failed write")) return failure();
    const value = await operation();
    return crashes("after") || happens("failedWrite", "write that lands but reports failure") ? failure() : { value };
  }

  /** The answer may be a task of its own, so that it can be out of date by the time that it arrives. */
  const inTurn = (perform) =>
    new Promise((resolve, reject) => {
      const task = async () => {
        const { value, error } = await perform();
        const answer = () => (error ? reject(error) : resolve(value));
        if (owner.isDead || random.chance(0.3)) scheduler.add(owner, answer, delayMs());
        else answer();
      };
      scheduler.add(owner, task, delayMs());
    });

  async function lease(queue, now, until, limit) {
    const take = () => store.leaseEffects(queue, now, until, limit);
    // A poll that finds nothing writes nothing.
    const outcome = await (((await store.nextDueAt(queue)) ?? Infinity) <= now ? write(take) : read(take));
    if (queue !== "runs" || !outcome.value) return outcome;
    const earlier = random.pick(world.leased);
    world.leased = [...world.leased, ...outcome.value].slice(-REMEMBERED_LEASES);
    const hasRoom = earlier && outcome.value.length < limit;
    return hasRoom && happens("repeatedEffect", "repeated effect") ? { value: [...outcome.value, earlier] } : outcome;
  }

  const reads = Object.keys(store).map((name) => [name, (...args) => inTurn(() => read(() => store[name](...args)))]);
  return {
    ...Object.fromEntries(reads),
    commit: (change) => inTurn(() => write(() => oracle.watchCommit(change, () => store.commit(change)))),
    leaseEffects: (...args) => inTurn(() => lease(...args)),
    renewEffects: (ids, until) => inTurn(() => (ids.length > 0 ? write : read)(() => store.renewEffects(ids, until))),
  };
}
