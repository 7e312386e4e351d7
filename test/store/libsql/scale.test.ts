import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { Connection } from "../../../src/store/libsql/connection.ts";
import { migrate } from "../../../src/store/libsql/migrate.ts";
import { createStore } from "../../../src/store/libsql/store.ts";
import { advance, effect, request, seal } from "../records.ts";

const limit = 20;
const managers = { audience: ["managers", "nobody"] };
const first = { id: "r000000", rootId: "r000000" };

/** The oldest few runs are unlike the rest, so a list that scanned would pass all the others to reach them. */
async function filled(count) {
  const db = new Connection(undefined);
  migrate(db, undefined);
  const store = createStore(db, seal, 0);
  const rare = { status: "failed", graphId: "rare", requester: "rare", parentId: "parent", unresolved: true };
  const changes = Array.from({ length: count }, (_, i) => {
    const id = `r${String(i).padStart(6, "0")}`;
    const last = i >= count - 5 ? { status: "approved", audience: ["managers", "rare"] } : {};
    return {
      ...advance(id, 1, i < 5 ? rare : {}),
      requests: [request(`q${id}`, { lineage: [id], ...last })],
      putEffects: [effect(id, 1000 + i)],
    };
  });
  await Promise.all(changes.map(store.commit));
  // SQLite counts the instructions that each statement has run, which measures work without a clock.
  const steps = () => db.get("SELECT total(nstep) FROM sqlite_stmt WHERE sql NOT LIKE '%sqlite_stmt%'")[0];
  const costOf = async (work) => {
    const before = steps();
    await work(store);
    return steps() - before;
  };
  return { store, costOf };
}

describe("work does not grow with the number of waiting runs", () => {
  let [small, large] = [];
  beforeAll(async () => {
    [small, large] = [await filled(500), await filled(5000)];
  });
  afterAll(() => Promise.all([small.store.close(), large.store.close()]));

  const expectFlat = async (work) => {
    const cost = await small.costOf(work);
    expect(cost).toBeGreaterThan(0);
    expect(await large.costOf(work)).toBeLessThan(cost * 1.2);
  };

  it.each([
    {},
    { status: "paused", after: "r000100" },
    { status: "failed" },
    { graphId: "rare" },
    { graphId: "rare", status: "paused" },
    { graphId: "refund", status: "failed" },
    { parentId: "parent", status: "paused" },
    { unresolved: true },
    { visibleTo: { requester: "rare", audience: [] } },
    { visibleTo: { requester: "requester", audience: [] }, status: "failed" },
    { visibleTo: managers },
    { visibleTo: managers, status: "failed" },
    { visibleTo: managers, graphId: "rare" },
    { visibleTo: { audience: ["rare"] }, status: "paused" },
  ])("for runs by %j", (filter) => expectFlat((store) => store.listRuns("t", { ...filter, limit })));

  it.each([
    {},
    { status: "pending" },
    { status: "approved" },
    managers,
    { ...managers, status: "pending" },
    { ...managers, status: "approved" },
    { audience: ["rare"], status: "pending" },
    { run: first },
    { run: first, ...managers, status: "pending" },
  ])("for requests by %j", (filter) => expectFlat((store) => store.listRequests("t", { ...filter, limit })));

  it("for a decision and the effects that follow", () =>
    expectFlat(async (store) => {
      await store.getRequest("t", "qr000100");
      await store.getRun("t", "r000100");
      await store.getCheckpoint("t", "r000100");
      await store.listSteps("t", "r000100", { limit });
      await store.listStepsAfterSeq("t", "r000100", { limit });
      const decided = request("qr000100", { lineage: ["r000100"], status: "rejected", audience: ["finance"] });
      await store.commit({ ...advance("r000100", 2), requests: [decided], removeEffects: ["r000100"] });
      await store.leaseEffects("runs", 9999, 10_000, limit);
      await store.findEffects(["r000001"]);
    }));
});
