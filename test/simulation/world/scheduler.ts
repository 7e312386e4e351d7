import { setImmediate as nextTurn } from "node:timers/promises";

const START = Date.parse("2030-01-01T00:00:00Z");

/**
 * Holds all that the processes are waiting for: store operations, timers and answers. One task runs at a time, and what
 * it sets off comes to rest before the next, so the order of everything follows from the seed.
 */
export function createScheduler({ pick }) {
  let now = START;
  let tasks = [];
  const readyAt = ({ at, owner }) => Math.max(at, owner.frozenUntil);
  const ready = () => tasks.filter((task) => readyAt(task) <= now);
  const remove = (task) => {
    tasks = tasks.filter((other) => other !== task);
  };
  return {
    now: () => now,
    advanceTo(moment) {
      now = Math.max(now, moment);
    },
    /** Returns a function that cancels the task. A dead process gets none. */
    add(owner, run, delayMs = 0) {
      const task = { owner, run, at: now + delayMs };
      if (!owner.isDead) tasks.push(task);
      return () => remove(task);
    },
    forget(owner) {
      tasks = tasks.filter((task) => task.owner !== owner);
    },
    /** Runs one of the tasks that are ready. False if there is none. */
    async step() {
      // An engine may put work off for a few turns of the event loop.
      for (let turns = 0; turns < 3 && ready().length === 0; turns++) await nextTurn();
      const task = pick(ready());
      if (!task) return false;
      remove(task);
      await task.run();
      await nextTurn();
      return true;
    },
  };
}
