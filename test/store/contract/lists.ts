import fc from "fast-check";
import { expect, it } from "vitest";
import { request, run } from "../records.ts";

const pick = fc.constantFrom;
const names = fc.subarray(["managers", "finance", "legal"]);
const runStatus = pick("running", "paused", "completed", "failed", "cancelled");
const requestStatus = pick("pending", "approved", "rejected", "responded", "expired", "withdrawn");
const limit = fc.integer({ min: 1, max: 9 });
const sample = (arbitrary, numRuns, seed = 1) => fc.sample(arbitrary, { numRuns, seed, unbiased: true });
const overlaps = (a, b) => a.some((name) => b.includes(name));
const numbered = (prefix, i) => `${prefix}${String(i).padStart(3, "0")}`;

/** Families of three runs, and requests on them. Every record is written twice, so that stale index entries would show. */
async function fill(store) {
  const runFields = fc.record({
    status: runStatus,
    graphId: pick("a", "b"),
    requester: pick("u1", "u2", "u3"),
    unresolved: fc.boolean(),
    key: pick(null, "k1", "k\\2"),
  });
  const requestFields = fc.record({ status: requestStatus, audience: names });
  let [runs, requests] = [[], []];
  for (const step of [1, 2]) {
    runs = sample(runFields, 90, step).map((fields, i) => {
      const lineage = Array.from({ length: (i % 3) + 1 }, (_, depth) => numbered("r", i - (i % 3) + depth));
      return run(lineage.at(-1), { ...fields, step, lineage, parentId: lineage.at(-2) ?? null });
    });
    requests = sample(requestFields, 80, step).map((fields, i) =>
      request(numbered("q", i), { ...fields, lineage: runs[(i * 7) % 60].lineage }),
    );
    await store.commit({ runs: runs.map((record) => ({ record, expectedStep: step - 1 })), requests });
  }
  await store.commit({ requests: [request("q000", { tenant: "other", lineage: ["r089"] })] });
  return { runs, requests };
}

async function expectPages(list, filter, expected, idOf) {
  for (let start = 0; start <= expected.length; start += filter.limit) {
    const after = start === 0 ? undefined : idOf(expected[start - 1]);
    expect(await list({ ...filter, after }), JSON.stringify(filter)).toEqual(
      expected.slice(start, start + filter.limit),
    );
  }
}

export function listContract() {
  it("pages runs as a plain filter would, under any mix of conditions", async ({ store }) => {
    const { runs, requests } = await fill(store);
    const filters = fc.record({
      limit,
      status: fc.option(runStatus, { nil: undefined, freq: 2 }),
      graphId: pick(undefined, undefined, "a", "b"),
      parentId: pick(undefined, undefined, undefined, "r003", "r004"),
      key: pick(undefined, undefined, undefined, "k1", "k\\2"),
      unresolved: pick(undefined, undefined, true, false),
      visibleTo: fc.option(fc.record({ requester: pick(undefined, "u1"), audience: names }), {
        nil: undefined,
        freq: 2,
      }),
    });
    const isVisible = (record, { requester, audience }) =>
      record.requester === requester ||
      requests.some((asked) => asked.lineage.includes(record.id) && overlaps(asked.audience, audience));
    for (const filter of sample(filters, 200)) {
      const keys = ["status", "graphId", "parentId", "key", "unresolved"].filter((key) => filter[key] !== undefined);
      const expected = runs
        .filter((record) => keys.every((key) => record[key] === filter[key]))
        .filter((record) => !filter.visibleTo || isVisible(record, filter.visibleTo));
      await expectPages(
        (page) => store.listRuns("t", page),
        filter,
        expected.reverse(),
        ({ id }) => id,
      );
    }
  });

  it("pages requests as a plain filter would, under any mix of conditions", async ({ store }) => {
    const { runs, requests } = await fill(store);
    const families = runs.slice(0, 12).map(({ id, lineage }) => ({ id, rootId: lineage[0] }));
    const filters = fc.record({
      limit,
      status: fc.option(requestStatus, { nil: undefined, freq: 2 }),
      run: fc.option(pick(...families), { nil: undefined, freq: 2 }),
      audience: fc.option(names, { nil: undefined, freq: 2 }),
    });
    for (const filter of sample(filters, 200)) {
      const expected = requests
        .filter((record) => !filter.status || record.request.status === filter.status)
        .filter((record) => !filter.run || record.lineage.includes(filter.run.id))
        .filter((record) => !filter.audience || overlaps(record.audience, filter.audience));
      await expectPages(
        (page) => store.listRequests("t", page),
        filter,
        expected,
        (record) => record.request.id,
      );
    }
  });
}
