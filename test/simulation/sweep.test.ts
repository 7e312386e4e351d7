import { expect, test } from "vitest";
import { SCENARIOS } from "./scenarios.ts";
import { send } from "./world/commands.ts";
import { isSensitive, TENANTS } from "./world/config.ts";
import { rest, settle } from "./world/settle.ts";
import { CALM } from "./world/weather.ts";
import { inWorld } from "./world/world.ts";

const [tenant] = TENANTS;
const weatherOf = () => ({ ...CALM, idempotent: ["look", "payLarge"] });

/** Plays a scenario with at most one crash. A client that gets no answer asks again. */
function playScenario({ graphs }, crashAt = undefined) {
  return inWorld({ seed: 1, weatherOf, crashAt }, async (world) => {
    for (const graph of graphs) {
      for (let tries = 0; tries < 2 && world.oracle.ledger.versionsOf(tenant, graph.id).length === 0; tries++) {
        send(world, { type: "publish", tenant, user: "dee", graph });
        await rest(world);
      }
    }
    const body = { graph: graphs.at(-1).id, input: { amount: 500 } };
    const start = send(world, { type: "start", tenant, user: "rex", body });
    await rest(world);
    send(world, start);
    await settle(world);
  });
}

/** The other side takes a repeat for what it is only if the tool is idempotent. */
function paymentsIn({ attempts }) {
  const paid = [...attempts.values()].flat().filter(({ tool, tookEffect }) => isSensitive(tool) && tookEffect);
  return new Set(paid.map((attempt) => (weatherOf().idempotent.includes(attempt.tool) ? attempt.key : attempt))).size;
}

test.each(Object.entries(SCENARIOS))("%s survives a crash on each side of every write", async (_name, scenario) => {
  const { writes } = await playScenario(scenario);
  expect(writes).toBeGreaterThan(2);
  for (let write = 1; write <= writes; write++) {
    for (const side of ["before", "after"]) {
      const place = `A crash ${side} write ${write} of ${writes}`;
      const { counts, ledger } = await playScenario(scenario, { write, side }).catch((error) => {
        throw new Error(`${place}: ${error.message}`, { cause: error });
      });
      expect(counts[`fault: crash ${side} a write`], place).toBe(1);
      const roots = [...ledger.runs.values()].filter(({ parent }) => !parent);
      expect(
        roots.map(({ row }) => row.status),
        place,
      ).toEqual(["completed"]);
      expect(paymentsIn(ledger), place).toBe(scenario.payments);
    }
  }
});
