import { expect, it } from "vitest";
import { advance, effect, request } from "../records.ts";

const all = { limit: 100 };
const filing = (requestId) => ({
  tenant: "t",
  requestId,
  places: [{ queue: "a", rank: requestId }],
  except: [],
  text: "",
});

export function upkeepContract() {
  it("removes a run only at the expected step, and keeps the places and seals of its history", async ({ store }) => {
    for (const id of ["r", "s"]) {
      await store.commit({
        ...advance(id, 1),
        checkpoints: [{ runId: id, step: 1, body: "{}" }],
        requests: [request(`q${id}`, { lineage: [id] })],
        filings: [filing(`q${id}`)],
      });
    }
    const before = await store.scanHistory(all);
    const removal = { tenant: "t", id: "r", step: 1, requestIds: ["qr"] };
    for (const wrong of [{ step: 2 }, { tenant: "other" }, { id: "none" }]) {
      expect(
        await store.commit({
          removeRuns: [
            { ...removal, id: "s" },
            { ...removal, ...wrong },
          ],
        }),
      ).toBe("conflict");
    }
    expect(await store.scanHistory(all)).toEqual(before);
    expect(await store.commit({ removeRuns: [removal] })).toBe("committed");
    expect(await store.commit({ removeRuns: [removal] })).toBe("conflict");

    expect(await store.scanHistory(all)).toEqual([{ ...before[0], body: "" }, before[1]]);
    expect(await store.getRequest("t", "qr")).toBeUndefined();
    expect(await store.listInbox("t", { ...all, queues: [{ name: "a", readers: [] }], words: [] })).toEqual([
      { requestId: "qs", rank: "qs" },
    ]);
    // Nothing is left that another run of that id would inherit.
    expect(await store.commit(advance("r", 1))).toBe("committed");
    expect(await store.getCheckpoint("t", "r")).toBeUndefined();
    expect(await store.listRuns("t", { ...all, visibleTo: { audience: ["managers"] } })).toMatchObject([{ id: "s" }]);
  });

  it("counts what is open in every tenant", async ({ store }) => {
    expect(await store.census(5)).toEqual({
      runs: { running: 0, paused: 0, failed: 0 },
      unresolvedRuns: 0,
      pendingRequests: 0,
      dueEffects: { runs: 0, notices: 0, people: 0 },
    });
    const runs = [
      {},
      { tenant: "u" },
      { status: "running" },
      { status: "failed", unresolved: true },
      { status: "completed" },
    ];
    await store.commit({
      runs: runs.flatMap((fields, i) => advance(`r${i}`, 1, fields).runs),
      requests: [
        request("q1", { status: "approved" }),
        request("q2", { tenant: "u", createdAt: "first" }),
        request("q3"),
      ],
      putEffects: [effect("a", 4), effect("b", 5), effect("c", 6), { ...effect("d", 1), queue: "notices" }],
    });
    expect(await store.census(5)).toEqual({
      runs: { running: 1, paused: 2, failed: 1 },
      unresolvedRuns: 1,
      pendingRequests: 2,
      oldestPendingAt: "first",
      dueEffects: { runs: 2, notices: 1, people: 0 },
    });
  });
}
