import { once } from "node:events";
import Database from "libsql";
import { describe, expect, it, onTestFinished } from "vitest";
import { advance, apiKey, effect, item, run } from "../records.ts";
import { newPath } from "./files.ts";
import { openThreaded, realSeal } from "./threaded.ts";

async function open(options = {}) {
  const path = newPath();
  const started = once(process, "worker");
  const opened = await openThreaded(path, options);
  onTestFinished(() => opened.store.close());
  return { ...opened, path, thread: (await started)[0] };
}

const ids = [..."abcdefgh"];
const settle = (store, changes) => Promise.all(changes.map((each) => store.commit(each).catch(({ code }) => code)));
const runIds = async (store) => (await store.listRuns("t", { limit: 20 })).map(({ id }) => id).sort();

describe("the thread that writes under load", () => {
  it("keeps the order of writes, gives each its own result, and changes no text", async () => {
    const { store, sealedHere } = await open();
    await store.commit({ putEffects: [effect("e", 1), effect("f", 1)] });
    const odd = item("\0\ud800", { value: JSON.parse('{"__proto__":"\\udc00","2":1,"b":"😀"}') });
    const results = await Promise.all([
      store.commit({ ...advance("r", 1), putItems: [odd] }),
      store.commit(advance("r", 1)),
      store.leaseEffects("runs", 1, 2, 5),
      store.renewEffects(["f"], 9),
      store.commit(advance("r", 2)),
      store.commit(advance("r", 2)),
    ]);
    expect(results).toEqual(["committed", "conflict", [effect("e", 2)], undefined, "committed", "conflict"]);
    expect(sealedHere.count).toBe(0);
    expect(await store.getRun("t", "r")).toEqual(run("r", { step: 2 }));
    expect(await store.nextDueAt("runs")).toBe(2);
    expect(JSON.stringify(await store.getItem(odd))).toBe(JSON.stringify(odd));
  });

  it("shares one chain with the lone writes, which do without it", async () => {
    const { store, sealedHere, crowd } = await open();
    await store.commit(advance("r", 1));
    await crowd();
    await store.commit(advance("r", 2));
    expect(sealedHere.count).toBe(2);
    let previous = "";
    for (let entries = []; entries.length > 0 || previous === ""; ) {
      entries = await store.scanHistory({ limit: 1000, after: entries.at(-1)?.position });
      for (const entry of entries) {
        expect(entry.seal).toBe(realSeal(previous, entry.position, entry));
        previous = entry.seal;
      }
    }
  });

  it("keeps a broken constraint from its neighbours", async () => {
    const { store } = await open();
    const keys = [apiKey("k1"), apiKey("k2", { hash: "hash-k1" })];
    const results = await settle(
      store,
      ids.map((id) => ({ ...advance(id, 1), keys: id === "b" ? keys : [] })),
    );
    expect(results).toEqual(ids.map((id) => (id === "b" ? expect.stringContaining("CONSTRAINT") : "committed")));
    expect(await runIds(store)).toEqual(ids.filter((id) => id !== "b"));
  });

  it("refuses while the database is locked, and loses nothing afterwards", async () => {
    const { store, path, sealedHere } = await open({ lockWaitMs: 0 });
    const rival = new Database(path);
    const changes = ids.map((id) => advance(id, 1));
    rival.exec("BEGIN IMMEDIATE");
    expect(await settle(store, changes)).toEqual(ids.map(() => "unavailable"));
    rival.exec("COMMIT");
    expect(await settle(store, changes)).toEqual(ids.map(() => "committed"));
    expect(sealedHere.count).toBe(0);
    expect(rival.prepare("SELECT id FROM runs ORDER BY id").raw().all().flat()).toEqual(ids);
  });

  it("confirms nothing that was out when it died, and is then done without", async () => {
    const { store, thread } = await open();
    thread.postMessage = () => thread.terminate();
    const results = await settle(
      store,
      ids.map((id) => advance(id, 1)),
    );
    expect(results).toEqual([...Array(4).fill("unavailable"), ...Array(4).fill("committed")]);
    expect(await runIds(store)).toEqual(ids.slice(4));
  });

  it("shares its listener for the process's exit with those of other stores, and leaves none behind", async () => {
    const before = process.listenerCount("exit");
    const [first, second] = [await open(), await open()];
    expect(process.listenerCount("exit")).toBe(before + 1);
    await first.store.close();
    expect(process.listenerCount("exit")).toBe(before + 1);
    await second.store.close();
    expect(process.listenerCount("exit")).toBe(before);
  });

  it("ends with the store, after the writes that were asked for", async () => {
    const { store, thread } = await open();
    const results = settle(
      store,
      ids.map((id) => advance(id, 1)),
    );
    await store.close();
    expect(await results).toEqual(ids.map(() => "committed"));
    expect(thread.threadId).toBe(-1);
  });
});
