import { readdirSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import Database from "libsql";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Connection } from "../../../src/store/libsql/connection.ts";
import { migrate } from "../../../src/store/libsql/migrate.ts";
import { createStore } from "../../../src/store/libsql/store.ts";
import { lock } from "../../support/database.ts";
import { advance, apiKey, effect, entry, isWholeChain, run, seal } from "../records.ts";
import { newPath, open } from "./files.ts";

function openWithConnection(path) {
  const db = new Connection(path);
  migrate(db, path);
  const store = createStore(db, seal, 0);
  onTestFinished(() => store.close());
  return { db, store };
}

describe("the driver's traps", () => {
  const insert = "INSERT INTO notes VALUES (?)";
  const prepareFile = () => {
    const path = newPath();
    const observer = new Database(path);
    observer.exec("PRAGMA journal_mode = WAL; CREATE TABLE notes (text UNIQUE)");
    return { path, saved: () => observer.prepare("SELECT text FROM notes").raw().all().flat() };
  };

  it("the bare driver loses a write that it acknowledged after a BUSY", () => {
    const { path, saved } = prepareFile();
    const driver = new Database(path);
    const blocked = driver.prepare(insert);
    const unlock = lock(path);
    expect(() => blocked.run(["blocked"])).toThrow("locked");
    unlock();
    expect(driver.prepare(insert).run(["lost"]).changes).toBe(1);
    expect(saved()).toEqual([]);
    // The trap lasts only as long as the failed statement does.
    expect(blocked.reader).toBe(false);
  });

  it("a connection keeps that write, and its settings", () => {
    const { path, saved } = prepareFile();
    const db = new Connection(path);
    const unlock = lock(path);
    expect(() => db.run(insert, "blocked")).toThrow("locked");
    unlock();
    expect(db.run("INSERT INTO notes (text) VALUES (?)", "kept")).toBe(1);
    expect(saved()).toEqual(["kept"]);
    const settings = ["synchronous", "fullfsync", "journal_mode"].flatMap((name) => db.get(`PRAGMA ${name}`));
    expect(settings).toEqual([2, 1, "wal"]);
  });

  it("transactions that are refused leave no files open, and lose no later write", () => {
    const { path, saved } = prepareFile();
    const db = new Connection(path);
    const write = () => db.transaction(() => db.run(insert, "kept"));
    const unlock = lock(path);
    const openFiles = [1, 2, 3].map(() => {
      db.get("SELECT count(*) FROM notes");
      expect(write).toThrow("locked");
      return readdirSync("/dev/fd").length;
    });
    expect(openFiles[2]).toBeLessThanOrEqual(openFiles[0]);
    unlock();
    write();
    expect(saved()).toEqual(["kept"]);
  });

  it.each([newPath(), undefined])("a statement that failed does not keep its parameters (%#)", (path) => {
    const db = new Connection(path);
    expect(() => db.get("SELECT json(?)", "{")).toThrow("malformed");
    expect(db.get("SELECT json(?)", "1")).toEqual(["1"]);
  });

  it("whole numbers are stored as integers", async () => {
    const { db, store } = openWithConnection(undefined);
    await store.commit({ ...advance("r", 1), putEffects: [effect("e", 1_900_000_000_000)] });
    expect(db.get("SELECT typeof(step), typeof(due_at) FROM runs, effects")).toEqual(["integer", "integer"]);
  });

  it("a body that the driver would change is refused", async () => {
    const store = await open(":memory:");
    await expect(store.commit({ history: [entry("r", 1, { body: '"\ud800"' })] })).rejects.toThrow("unchanged");
    expect(await store.scanHistory({ limit: 1 })).toEqual([]);
  });
});

describe("a locked database", () => {
  it("holds a commit back, serves reads meanwhile, and commits once it is free", async () => {
    const path = newPath();
    const store = await open(path);
    const unlock = lock(path);
    const commit = store.commit(advance("r", 1));
    await nextTurn();
    await nextTurn();
    expect(await store.getRun("t", "r")).toBeUndefined();
    unlock();
    expect(await commit).toBe("committed");
    expect(await (await open(path)).getRun("t", "r")).toEqual(run("r"));
  });

  it("gives unavailable in the end, and loses nothing afterwards", async () => {
    const path = newPath();
    const store = await open(path, { lockWaitMs: 50 });
    const unlock = lock(path);
    await expect(store.commit(advance("refused", 1))).rejects.toMatchObject({ code: "unavailable" });
    unlock();
    expect(await store.commit(advance("r", 1))).toBe("committed");
    expect(await (await open(path)).listRuns("t", { limit: 5 })).toEqual([run("r")]);
  });

  it("can be opened, and polled while nothing is due", async () => {
    const path = newPath();
    await (await open(path)).commit({ putEffects: [effect("e", 10)] });
    onTestFinished(lock(path));
    const store = await open(path, { lockWaitMs: 0 });
    expect(await store.leaseEffects("runs", 9, 20, 5)).toEqual([]);
    await expect(store.leaseEffects("runs", 10, 20, 5)).rejects.toMatchObject({ code: "unavailable" });
  });
});

describe("group commit", () => {
  it("gives the writes of one turn one transaction", async () => {
    const { db, store } = openWithConnection(newPath());
    await store.commit({ putEffects: [effect("e", 1)] });
    const transaction = vi.spyOn(db, "transaction");
    vi.spyOn(performance, "now").mockReturnValue(0);
    onTestFinished(() => vi.restoreAllMocks());
    const commits = Array.from({ length: 50 }, (_, i) => store.commit(advance(`r${i % 40}`, 1)));
    await Promise.all([...commits, store.leaseEffects("runs", 1, 2, 1), store.renewEffects(["e"], 3)]);
    expect(transaction).toHaveBeenCalledTimes(1);
  });

  it.each([newPath(), undefined])("keeps a broken constraint from its neighbours (%#)", async (path) => {
    const { store } = openWithConnection(path);
    const broken = { ...advance("b", 1), keys: [apiKey("k1"), apiKey("k2", { hash: "hash-k1" })] };
    const results = await Promise.allSettled([advance("a", 1), broken, advance("c", 1)].map(store.commit));
    expect(results.map(({ status }) => status)).toEqual(["fulfilled", "rejected", "fulfilled"]);
    expect(await store.listRuns("t", { limit: 5 })).toEqual([run("c"), run("a")]);
  });

  it("refuses what does not fit on a full disk, and recovers", async () => {
    const { db, store } = openWithConnection(undefined);
    const large = { ...advance("b", 1), history: [entry("b", 1, { body: JSON.stringify("x".repeat(1e6)) })] };
    db.exec("PRAGMA max_page_count = 100");
    const results = await Promise.allSettled([advance("a", 1), large, advance("c", 1)].map(store.commit));
    expect(results).toMatchObject([
      { value: "committed" },
      { reason: { code: "unavailable", message: expect.stringContaining("disk is full") } },
      { value: "committed" },
    ]);
    db.exec("PRAGMA max_page_count = 10000");
    expect(await store.commit(large)).toBe("committed");
    expect(isWholeChain(await store.scanHistory({ limit: 5 }))).toBe(true);
  });
});
