import { expect, test, vi } from "vitest";
import { bruteForce } from "../support/brute-force.ts";
import { PATIENT, randomFrom, seeds } from "../support/random.ts";
import { randomGraph, withoutOrphans } from "../support/random-graph.ts";
import { verdictOf } from "../support/verdict.ts";

vi.setConfig(PATIENT);

const leaving = (graph, gate) => graph.edges.filter(({ source }) => source === gate.id);
const approved = (graph, gate) => leaving(graph, gate).find(({ on }) => !on).target;

/** Each changes a copy of a graph at one of its gates. */
const SABOTAGE = {
  removed(graph, gate) {
    graph.edges = graph.edges.filter(({ source, on }) => source !== gate.id || !on);
    Object.assign(gate, { type: "wait", config: { duration: "1s" } });
  },
  "gone around"(graph, gate) {
    const target = approved(graph, gate);
    for (const edge of graph.edges) if (edge.target === gate.id) edge.target = target;
    for (const { config } of graph.nodes) if (config.start === gate.id) config.start = target;
  },
  "passed when it rejects"(graph, gate) {
    leaving(graph, gate).find(({ on }) => on === "rejected").target = approved(graph, gate);
  },
  "passed when it expires"(graph, gate) {
    graph.edges = graph.edges.filter(({ source, on }) => source !== gate.id || on !== "expired");
    graph.edges.push({ source: gate.id, target: approved(graph, gate), on: "expired" });
    gate.config.expiresIn = "1h";
  },
  "covering nothing"(_graph, gate) {
    gate.config.covers = [];
  },
  "opened to another role"(_graph, gate) {
    gate.config.roles.push("intern");
  },
};

test("removing or rewiring a gate that a published graph needs is always refused", () => {
  const needed = Object.fromEntries(Object.keys(SABOTAGE).map((name) => [name, 0]));
  for (const seed of seeds(100)) {
    const safe = randomGraph(seed, { nested: seed % 4 !== 0 });
    if (!verdictOf(safe).ok) continue;
    const { pick } = randomFrom(seed);
    for (const [name, sabotage] of Object.entries(SABOTAGE)) {
      const copy = structuredClone(safe);
      sabotage(copy, pick(copy.nodes.filter(({ type }) => type === "approval")));
      const graph = withoutOrphans(copy);
      // The gate was needed if some run now makes a call without its approvals.
      const exposed = [...(bruteForce(graph, { maxStates: 1000 })?.keys() ?? [])];
      const refused = verdictOf(graph).refusals.map(({ nodeId }) => nodeId);
      expect(refused, `SEED=${seed}, a gate ${name}`).toEqual(expect.arrayContaining(exposed));
      needed[name] += Number(exposed.length > 0);
    }
  }
  for (const [name, count] of Object.entries(needed)) expect(count, name).toBeGreaterThanOrEqual(10);
});
