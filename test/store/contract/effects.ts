import { expect, it } from "vitest";
import { effect } from "../records.ts";

const T = 1_900_000_000_000;
const ids = (effects) => effects.map(({ id }) => id);

export function effectContract() {
  it("keeps each queue to itself", async ({ store }) => {
    await store.commit({ putEffects: [effect("a", T + 5), { ...effect("b", T), queue: "notices" }] });
    expect([await store.nextDueAt("runs"), await store.nextDueAt("notices")]).toEqual([T + 5, T]);
    expect(ids(await store.leaseEffects("notices", T + 5, T + 9, 5))).toEqual(["b"]);
  });

  it("leases what is due, earliest first, until the lease runs out", async ({ store }) => {
    expect(await store.nextDueAt("runs")).toBeUndefined();
    await store.commit({ putEffects: [effect("c", T + 3), effect("a", T + 2), effect("b", T + 1, { n: 1 })] });
    expect(await store.nextDueAt("runs")).toBe(T + 1);
    expect(await store.leaseEffects("runs", T, T + 10, 5)).toEqual([]);
    expect(await store.leaseEffects("runs", T + 3, T + 10, 2)).toEqual([
      effect("b", T + 10, { n: 1 }),
      effect("a", T + 10),
    ]);
    expect(ids(await store.leaseEffects("runs", T + 9, T + 20, 5))).toEqual(["c"]);
    expect(ids(await store.leaseEffects("runs", T + 10, T + 30, 5)).sort()).toEqual(["a", "b"]);
  });

  it("gives each effect to one of many callers", async ({ store }) => {
    const effects = Array.from({ length: 50 }, (_, i) => effect(`e${i}`, T));
    await store.commit({ putEffects: effects });
    const leases = await Promise.all(Array.from({ length: 10 }, () => store.leaseEffects("runs", T, T + 1, 7)));
    expect(ids(leases.flat()).sort()).toEqual(ids(effects).sort());
  });

  it("replaces, renews and removes, and a renewal brings nothing back", async ({ store }) => {
    await store.commit({ putEffects: [effect("a", T), effect("b", T), effect("c", T)] });
    await store.commit({ putEffects: [effect("a", T + 1, { attempt: 2 })], removeEffects: ["b", "unknown"] });
    await store.renewEffects(["b", "c"], T + 5);
    expect((await store.findEffects(["a", "b", "c"])).sort()).toEqual(["a", "c"]);
    expect(await store.findEffects([])).toEqual([]);
    expect(await store.leaseEffects("runs", T + 4, T + 9, 5)).toEqual([effect("a", T + 9, { attempt: 2 })]);
    expect(await store.nextDueAt("runs")).toBe(T + 5);
  });
}
