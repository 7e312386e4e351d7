import { expect, it } from "vitest";
import {
  advance,
  apiKey,
  draft,
  effect,
  entry,
  item,
  receipt,
  request,
  run,
  summary,
  user,
  version,
} from "../records.ts";

const all = { limit: 1000 };

export function recordContract() {
  it("reads a run's steps by step and by event", async ({ store }) => {
    const steps = [3, 3, 4, 9].map((lastSeq, i) => entry("r", i + 1, { lastSeq }));
    await store.commit({ history: [...steps, entry("another", 1)] });
    expect(await store.listSteps("t", "r", all)).toEqual(steps);
    expect(await store.listSteps("t", "r", { after: 1, limit: 2 })).toEqual(steps.slice(1, 3));
    expect(await store.listStepsAfterSeq("t", "r", { limit: 2 })).toEqual(steps.slice(0, 2));
    for (let after = 0; after <= 10; after++) {
      const expected = steps.filter(({ lastSeq }) => lastSeq > after);
      expect(await store.listStepsAfterSeq("t", "r", { ...all, after })).toEqual(expected);
    }
  });

  it("keeps the latest checkpoint", async ({ store }) => {
    await store.commit({ ...advance("r", 1), checkpoints: [{ runId: "r", step: 1, body: "1" }] });
    await store.commit({ ...advance("r", 2), checkpoints: [{ runId: "r", step: 2, body: "2" }] });
    await store.commit(advance("r", 3));
    expect(await store.getCheckpoint("t", "r")).toEqual({ runId: "r", step: 2, body: "2" });
  });

  it("keeps every version of a graph", async ({ store }) => {
    await store.commit({ versions: [version("b", 9), version("b", 10), version("b", 2), version("a", 1)] });
    expect(await store.getVersion("t", "b")).toEqual(version("b", 10));
    expect(await store.getVersion("t", "b", 9)).toEqual(version("b", 9));
    expect(await store.getVersion("t", "b", 3)).toBeUndefined();
    expect(await store.currentVersion("t", "b")).toBe(10);
    expect(await store.listGraphs("t", all)).toEqual([summary("a", 1), summary("b", 10)]);
    expect(await store.listGraphs("t", { limit: 1 })).toEqual([summary("a", 1)]);
    expect(await store.listGraphs("t", { after: "a", limit: 1 })).toEqual([summary("b", 10)]);
    expect(await store.listVersions("t", "b", { limit: 2 })).toEqual([summary("b", 10), summary("b", 9)]);
    expect(await store.listVersions("t", "b", { after: 9, limit: 2 })).toEqual([summary("b", 2)]);
  });

  it("revises and lists drafts", async ({ store }) => {
    await store.commit({ drafts: [draft("b", 1), draft("a", 1)] });
    expect(await store.commit({ drafts: [draft("b", 2)] })).toBe("committed");
    expect(await store.getDraft("t", "b")).toEqual(draft("b", 2));
    expect(await store.listDrafts("t", { after: "a", limit: 5 })).toEqual([{ ...draft("b", 2), graph: undefined }]);
    await store.commit({ drafts: [{ ...draft("b", 3), deleted: true }] });
    expect((await store.listDrafts("t", all)).map(({ deleted }) => deleted)).toEqual([undefined, true]);
  });

  it("revises users and replaces keys", async ({ store }) => {
    const [disabled, revoked, other] = [
      user("b", 2, { disabled: true }),
      apiKey("k1", { revokedAt: "now" }),
      apiKey("k2", { user: "b" }),
    ];
    await store.commit({ users: [user("b", 1), user("a", 1)], keys: [other, apiKey("k1")] });
    await store.commit({ users: [disabled], keys: [revoked] });
    expect(await store.getUser("t", "b")).toEqual(disabled);
    expect(await store.listUsers("t", { limit: 1 })).toEqual([user("a", 1)]);
    expect(await store.listUsers("t", { after: "a", limit: 5 })).toEqual([disabled]);
    expect(await store.getKey("t", "k1")).toEqual(revoked);
    expect(await store.findKeyByHash("hash-k1")).toEqual(revoked);
    expect(await store.listKeys("t", all)).toEqual([revoked, other]);
    expect(await store.listKeys("t", { ...all, after: "k1" })).toEqual([other]);
    expect(await store.listKeys("t", { ...all, user: "u" })).toEqual([revoked]);
  });

  it("revises, replaces and removes items, and lists them by the start of their ids", async ({ store }) => {
    await store.commit({ putItems: [...["a", "ab", "ac", "b"].map((id) => item(id)), item("aa", { kind: "other" })] });
    const ids = async (filter) => (await store.listItems("t", "k", { ...all, ...filter })).map(({ id }) => id);
    expect(await ids({ prefix: "a" })).toEqual(["a", "ab", "ac"]);
    expect(await ids({ prefix: "a", after: "a", limit: 1 })).toEqual(["ab"]);
    expect(await ids({ after: "ab" })).toEqual(["ac", "b"]);
    for (const [revision, result] of [
      [1, "conflict"],
      [3, "conflict"],
      [2, "committed"],
    ]) {
      expect(await store.commit({ reviseItems: [item("a", { revision })], removeItems: [item("b")] })).toBe(result);
      expect(await ids({ prefix: "b" })).toEqual(result === "conflict" ? ["b"] : []);
    }
    await store.commit({ removeItems: [item("ab")], putItems: [item("ab", { value: { new: true } })] });
    expect((await store.getItem(item("ab"))).value).toEqual({ new: true });
    expect(await store.getItem(item("ab", { tenant: "other" }))).toBeUndefined();
  });

  it("shows nothing to another tenant", async ({ store }) => {
    await store.commit({
      ...advance("x", 1),
      checkpoints: [{ runId: "x", step: 1, body: "{}" }],
      requests: [request("x")],
      receipts: [receipt("x")],
      versions: [version("x", 1)],
      drafts: [draft("x", 1)],
      users: [user("x", 1)],
      keys: [apiKey("x")],
    });
    for (const kind of ["Run", "Checkpoint", "Request", "Receipt", "Version", "Draft", "User", "Key"]) {
      expect(await store[`get${kind}`]("t", "x"), kind).toBeDefined();
      expect(await store[`get${kind}`]("other", "x"), kind).toBeUndefined();
    }
    for (const kind of [
      "Runs",
      "Requests",
      "Graphs",
      "Drafts",
      "Users",
      "Keys",
      "Steps",
      "StepsAfterSeq",
      "Versions",
    ]) {
      const args = /Steps|Versions/.test(kind) ? ["x", all] : [all];
      expect(await store[`list${kind}`]("t", ...args), kind).toHaveLength(1);
      expect(await store[`list${kind}`]("other", ...args), kind).toEqual([]);
    }
    expect(await store.currentVersion("other", "x")).toBeUndefined();
    expect(await store.commit({ receipts: [receipt("x", { tenant: "other" })] })).toBe("committed");
  });

  it("names every tenant once", async ({ store }) => {
    await store.commit({
      runs: advance("r", 1, { tenant: "a" }).runs,
      requests: [request("q", { tenant: "b" })],
      versions: [version("g", 1, { tenant: "c" })],
      users: [user("u", 1, { tenant: "d" }), user("u", 1, { tenant: "a" })],
      keys: [apiKey("k", { tenant: "e" })],
    });
    expect((await store.listTenants()).sort()).toEqual(["a", "b", "c", "d", "e"]);
  });

  it("returns any text unchanged, and tells keys apart that differ only in odd characters", async ({ store }) => {
    const texts = [
      "a",
      "a\0b",
      "a\0c",
      "a\\u0000b",
      "\ud800",
      "\udc00",
      "\ufffd",
      "😀",
      "1",
      "1.0",
      `'"%`,
      "__proto__",
    ];
    const bodyOf = (text) => JSON.stringify({ [text]: text });
    for (const text of texts) {
      const result = await store.commit({
        runs: advance(text, 1, { tenant: text }).runs,
        history: [entry(text, 1, { tenant: text, body: bodyOf(text) })],
        requests: [request(text, { audience: [text], title: text })],
        putEffects: [effect(text, 1, { [text]: text })],
        receipts: [receipt(text)],
        putItems: [item(text)],
      });
      expect(result).toBe("committed");
    }
    for (const text of texts) {
      expect(await store.getRun(text, text)).toEqual(run(text, { tenant: text }));
      expect(await store.getReceipt("t", text)).toEqual(receipt(text));
      expect(await store.getItem(item(text))).toEqual(item(text));
      expect(await store.findEffects([text])).toEqual([text]);
      expect(await store.listRequests("t", { ...all, audience: [text] })).toMatchObject([{ request: { title: text } }]);
    }
    expect(await store.getReceipt("t", "a\0")).toBeUndefined();
    const history = await store.scanHistory(all);
    expect(history).toMatchObject(texts.map((text) => ({ tenant: text, runId: text, body: bodyOf(text) })));
    const leased = await store.leaseEffects("runs", 1, 2, 100);
    expect(leased.map(({ payload }) => JSON.stringify(payload)).sort()).toEqual(texts.map(bodyOf).sort());
  });
}
