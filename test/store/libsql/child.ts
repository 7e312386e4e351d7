// A second process for processes.test.ts: `child.ts TASK PATH`. It starts on a line of input and prints its result.
import { once } from "node:events";
import { openLibsqlStore } from "../../../src/store/libsql/open.ts";
import { advance, entry, seal } from "../records.ts";
import { openThreaded } from "./threaded.ts";

const tasks = {
  /** Races for each step of one run, and for effects. */
  async race(store) {
    const [won, leased] = [[], []];
    for (let step = 1; step <= 100; step++) {
      if ((await store.commit(advance("r", step))) === "committed") won.push(step);
      leased.push(...(await store.leaseEffects("runs", 1, 2, 1)).map(({ id }) => id));
    }
    return { won, leased };
  },
  async overflow(store) {
    const large = { ...advance("large", 1), history: [entry("large", 1, { body: JSON.stringify("x".repeat(4e6)) })] };
    const commit = (change) => store.commit(change).catch((error) => error.code);
    return [...(await Promise.all([advance("a", 1), large].map(commit))), await commit(advance("b", 1))];
  },
  async idleThread() {
    await openThreaded(url);
    return "done";
  },
  async exitMidWrite() {
    const { store } = await openThreaded(url);
    const body = JSON.stringify("x".repeat(1e6));
    for (let count = 0; count < 40; count++) store.commit({ history: [entry(null, 0, { body })] });
    console.log('"done"');
    setTimeout(() => process.exit(), 10);
    await new Promise(() => {});
  },
  async die(store) {
    await store.commit(advance("r", 1));
    process.kill(process.pid, "SIGKILL");
  },
};

const [task, url] = process.argv.slice(2);
console.log("ready");
await once(process.stdin, "data");
// The store is never closed: an idle one must not keep its process alive.
console.log(JSON.stringify(await tasks[task](await openLibsqlStore({ url, seal }))));
