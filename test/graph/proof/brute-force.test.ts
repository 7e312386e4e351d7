import { describe, expect, test, vi } from "vitest";
import { bruteForce } from "../support/brute-force.ts";
import { PATIENT, seeds } from "../support/random.ts";
import { randomGraph } from "../support/random-graph.ts";
import { randomRace } from "../support/random-race.ts";
import { verdictOf } from "../support/verdict.ts";

vi.setConfig(PATIENT);

/** Gives each well-formed graph to `compare`, and returns the shares of all graphs that were accepted and refused. */
function compareAll(count, graphOf, compare) {
  const shares = { accepted: 0, refused: 0 };
  const all = seeds(count);
  for (const seed of all) {
    const graph = graphOf(seed);
    const { ok, errors, refusals, malformed } = verdictOf(graph);
    const note = `SEED=${seed}`;
    expect(
      errors.map(({ code }) => code),
      note,
    ).not.toContain("proof_too_complex");
    const bypasses = malformed ? undefined : bruteForce(graph, { maxStates: 4000 });
    if (!bypasses) continue;
    compare({ graph, refusals, bypasses, note });
    shares[ok ? "accepted" : "refused"] += 1 / all.length;
  }
  return shares;
}

function refusesEveryBypass({ refusals, bypasses, note }) {
  expect(
    refusals.map(({ nodeId }) => nodeId),
    note,
  ).toEqual(expect.arrayContaining([...bypasses.keys()]));
}

describe("the proof, against a search of every run", () => {
  test("refuses exactly the calls that have a bypass, with a shortest path that a run can take", () => {
    const shares = compareAll(250, randomGraph, ({ graph, refusals, bypasses, note }) => {
      expect(new Map(refusals.map(({ nodeId, path }) => [nodeId, path.length])), note).toEqual(bypasses);
      for (const { nodeId, path } of refusals) expect(bruteForce(graph, { along: path }).has(nodeId), note).toBe(true);
    });
    expect(shares.accepted).toBeGreaterThan(0.25);
    expect(shares.refused).toBeGreaterThan(0.25);
  });

  test("never accepts a bypass behind conditions and values that it cannot follow", () => {
    const shares = compareAll(150, (seed) => randomGraph(seed, { opaque: true }), refusesEveryBypass);
    expect(shares.accepted).toBeGreaterThan(0.25);
    expect(shares.refused).toBeGreaterThan(0.25);
  });

  test("never accepts a bypass that some order of nested lanes allows", () => {
    const shares = compareAll(60, (seed) => randomGraph(seed, { nested: true }), refusesEveryBypass);
    expect(shares.accepted).toBeGreaterThan(0.15);
    expect(shares.refused).toBeGreaterThan(0.15);
  });

  test("never accepts a bypass that a race between lanes allows", () => {
    const shares = compareAll(250, randomRace, refusesEveryBypass);
    expect(shares.accepted).toBeGreaterThan(0.25);
    expect(shares.refused).toBeGreaterThan(0.25);
  });
});
