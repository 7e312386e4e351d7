import fc from "fast-check";
import { expect, it } from "vitest";

const QUEUES = ["a", "b", 'c "\\\0'];
const WORDS = ["pay", "100%", "_", "é", "😀", "a\0b"];
const some = (list) => fc.subarray(list);
const sample = (arbitrary, numRuns, seed) => fc.sample(arbitrary, { numRuns, seed, unbiased: true });

export function inboxContract() {
  it("pages queues as a plain filter would, and forgets a request's earlier places", async ({ store }) => {
    const fields = fc.record({ queues: some(QUEUES), due: fc.nat(9), except: some(["u1", "u2"]), words: some(WORDS) });
    let filings = [];
    for (const seed of [1, 2]) {
      filings = sample(fields, 60, seed).map(({ queues, due, except, words }, i) => ({
        tenant: "t",
        requestId: `q${i}`,
        places: queues.map((queue) => ({ queue, rank: `${due} q${i}` })),
        except,
        text: words.join(" "),
      }));
      await store.commit({ filings: [...filings, { ...filings[0], tenant: "other" }] });
    }
    const filters = fc.record({
      limit: fc.integer({ min: 1, max: 9 }),
      queues: fc.array(fc.record({ name: fc.constantFrom(...QUEUES), readers: some(["u1", "u2"]) }), { maxLength: 3 }),
      words: fc.subarray(WORDS, { maxLength: 2 }),
    });
    for (const filter of sample(filters, 100, 3)) {
      const expected = filings
        .filter(({ text }) => filter.words.every((word) => text.includes(word)))
        .filter(({ places, except }) =>
          filter.queues.some(
            ({ name, readers }) =>
              places.some(({ queue }) => queue === name) && !readers.some((user) => except.includes(user)),
          ),
        )
        .map(({ requestId, places }) => ({ requestId, rank: places[0].rank }))
        .sort((a, b) => (a.rank < b.rank ? -1 : 1));
      for (let start = 0; start <= expected.length; start += filter.limit) {
        const page = await store.listInbox("t", { ...filter, after: expected[start - 1]?.rank });
        expect(page, JSON.stringify(filter)).toEqual(expected.slice(start, start + filter.limit));
      }
    }
  });

  it("finds every match in a long queue", async ({ store }) => {
    const wanted = [0, 3999, 4000, 4001, 8001, 8002, 8999];
    const filings = Array.from({ length: 9000 }, (_, i) => ({
      tenant: "t",
      requestId: String(i),
      places: [{ queue: "a", rank: String(i).padStart(4, "0") }],
      except: [],
      text: wanted.includes(i) ? "rare" : "usual",
    }));
    await store.commit({ filings });
    const found = await store.listInbox("t", { limit: 10, queues: [{ name: "a", readers: [] }], words: ["rare"] });
    expect(found.map(({ requestId }) => Number(requestId))).toEqual(wanted);
  });
}
