import { expect, it } from "vitest";
import {
  advance,
  apiKey,
  draft,
  effect,
  entry,
  isWholeChain,
  item,
  receipt,
  request,
  run,
  user,
  version,
} from "../records.ts";

const all = { limit: 1000 };

export function commitContract() {
  it("moves a run only from the step that was expected", async ({ store }) => {
    expect(await store.commit(advance("r", 2))).toBe("conflict");
    expect(await store.commit(advance("r", 1))).toBe("committed");
    expect(await store.commit(advance("r", 1))).toBe("conflict");
    expect(await store.commit(advance("r", 3))).toBe("conflict");
    expect(await store.commit(advance("r", 2, { tenant: "other" }))).toBe("conflict");
    expect(await store.commit(advance("r", 2, { status: "completed" }))).toBe("committed");
    expect(await store.getRun("t", "r")).toEqual(run("r", { step: 2, status: "completed" }));
  });

  it("lets one of many racing changes win", async ({ store }) => {
    await store.commit(advance("r", 1));
    const racers = Array.from({ length: 20 }, (_, i) => store.commit(advance("r", 2, { outcome: `${i}` })));
    const results = await Promise.all(racers);
    expect(results.filter((result) => result === "committed")).toHaveLength(1);
    expect((await store.getRun("t", "r")).outcome).toBe(`${results.indexOf("committed")}`);
    expect(await store.scanHistory(all)).toHaveLength(2);
  });

  it.for([
    ["a run's step", "conflict", { runs: [...advance("new", 1).runs, ...advance("r", 5).runs] }],
    ["a receipt", "conflict", { receipts: [receipt("fresh"), receipt("used")] }],
    ["a version", "conflict", { versions: [version("g", 1)] }],
    ["a new draft", "conflict", { drafts: [draft("g", 1)] }],
    ["a draft's revision", "conflict", { drafts: [draft("g", 3)] }],
    ["a new user", "conflict", { users: [user("u", 1)] }],
    ["a user's revision", "conflict", { users: [user("nobody", 2)] }],
    ["sealing", "cannot seal", { history: [entry("new", 1), entry("new", 2, { body: '"unsealable"' })] }],
  ])("keeps nothing of a change that fails on %s, and all of its neighbours", async ([, result, fault], { store }) => {
    await store.commit({
      ...advance("r", 1),
      receipts: [receipt("used")],
      versions: [version("g", 1)],
      drafts: [draft("g", 1)],
      users: [user("u", 1)],
      putEffects: [effect("old", 1)],
    });
    const failing = {
      ...advance("new", 1),
      checkpoints: [{ runId: "r", step: 1, body: "{}" }],
      requests: [request("q")],
      putEffects: [effect("new", 1)],
      removeEffects: ["old"],
      receipts: [receipt("fresh")],
      keys: [apiKey("k")],
      putItems: [item("n")],
      ...fault,
    };
    const commits = [advance("a", 1), failing, advance("b", 1)].map((change) => store.commit(change));
    const results = await Promise.all(commits.map((commit) => commit.catch((error) => error.message)));

    expect(results).toEqual(["committed", result, "committed"]);
    expect((await store.listRuns("t", all)).map(({ id }) => id)).toEqual(["r", "b", "a"]);
    expect(await store.findEffects(["old", "new"])).toEqual(["old"]);
    expect(await store.getCheckpoint("t", "r")).toBeUndefined();
    expect(await store.getRequest("t", "q")).toBeUndefined();
    expect(await store.getReceipt("t", "fresh")).toBeUndefined();
    expect(await store.getKey("t", "k")).toBeUndefined();
    expect(await store.getItem(item("n"))).toBeUndefined();
    const history = await store.scanHistory(all);
    expect(history).toHaveLength(3);
    expect(isWholeChain(history)).toBe(true);
  });

  it("seals every tenant's history into one chain without gaps", async ({ store }) => {
    const administrative = entry(null, 0, { tenant: "other", body: '{ "spaced" : 1.0 }' });
    await store.commit({ history: [administrative, entry("r", 1)] });
    await Promise.all(Array.from({ length: 600 }, (_, i) => store.commit(advance(`r${i % 500}`, 1))));
    const history = await store.scanHistory(all);
    expect(history).toHaveLength(502);
    expect(history[0]).toMatchObject(administrative);
    expect(isWholeChain(history)).toBe(true);
    expect(await store.scanHistory({ after: 7, limit: 2 })).toEqual(history.slice(7, 9));
  });

  it("finishes its commits when it closes, and then refuses", async ({ store }) => {
    const commit = store.commit(advance("r", 1));
    await store.close();
    expect(await commit).toBe("committed");
    await expect(store.commit(advance("r", 2))).rejects.toMatchObject({ code: "unavailable" });
    await expect(store.getRun("t", "r")).rejects.toMatchObject({ code: "unavailable" });
  });
}
