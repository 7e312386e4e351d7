import { expect, test } from "vitest";
import { deferred } from "../support/engine.ts";
import { SCENARIOS } from "./scenarios.ts";
import { send } from "./world/commands.ts";
import { TENANTS } from "./world/config.ts";
import { openProcess } from "./world/process.ts";
import { rest, settle } from "./world/settle.ts";
import { CALM } from "./world/weather.ts";
import { inWorld } from "./world/world.ts";

const [tenant] = TENANTS;
const [graph] = SCENARIOS["a map of two payments"].graphs;

/** A payment is approved in a process that hears of that commit only after `meanwhile`. Says which attempts were made. */
async function attemptsMade(meanwhile) {
  const { ledger } = await inWorld({ seed: 1, weatherOf: () => CALM }, async (world) => {
    const { store, oracle } = world;
    send(world, { type: "publish", tenant, user: "dee", graph });
    await rest(world);
    send(world, { type: "start", tenant, user: "rex", body: { graph: graph.id, input: { amount: 500 } } });
    await rest(world);

    const heard = deferred();
    const commit = (change) => oracle.watchCommit(change, () => store.commit(change)).finally(() => heard.promise);
    const processes = [openProcess(world, { worker: "own", store: { ...store, commit } })];
    const [{ run, rows }] = oracle.ledger.pending;
    const decision = {
      type: "decide",
      tenant,
      user: "max",
      runId: run.id,
      seen: rows[0],
      body: { decision: "approve" },
    };
    send({ ...world, processes }, decision);
    await rest(world);
    expect(oracle.ledger.attempts.size).toBe(1);
    await meanwhile(world);
    heard.resolve();
    await new Promise(setImmediate);
    await settle(world);
  });
  return [...ledger.attempts.values()].flat().map(({ isMade = false }) => isMade);
}

test("a process that hears of its commit late does not make a payment that an operator has had made again", async () => {
  expect(await attemptsMade(settle)).toEqual([false, true]);
});

test("it still makes one that nobody has given up", async () => {
  expect(await attemptsMade(({ scheduler }) => scheduler.advanceTo(scheduler.now() + 10_000))).toEqual([true]);
});
