import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { createEngine } from "../../src/index.ts";
import { manualClock } from "./clock.ts";
import { databaseIn } from "./database.ts";

/**
 * A real engine on a new database file, with a clock that moves only when told. It is closed with the test, which
 * fails if the engine has logged an error.
 */
export async function startEngine(config = {}) {
  const folder = mkdtempSync(join(tmpdir(), "countersign-"));
  const file = join(folder, "test.db");
  const clock = manualClock();
  const opened = [];
  const errors = [];
  const logger = { info() {}, warn() {}, error: (fields, message) => errors.push({ ...fields, message }) };
  onTestFinished(async () => {
    for (const engine of opened) await engine.close();
    rmSync(folder, { recursive: true, force: true });
    expect(errors).toEqual([]);
  });

  /** Another engine on the same file, as another process would be. */
  async function open(changes = {}) {
    const engine = await createEngine({
      ...databaseIn(folder),
      clock,
      logger,
      drainTimeout: "0ms",
      ...config,
      ...changes,
    });
    opened.push(engine);
    const as = (user, ...roles) => engine.as({ user, roles });
    const admin = as("root", "admin");
    const pending = async (run) => (await admin.approvals.list({ runId: run.id, status: "pending" })).items;
    const settled = async (run) => {
      await engine.settle();
      return admin.runs.get(run.id);
    };
    return {
      engine,
      file,
      db: databaseIn(folder).db,
      clock,
      errors,
      open,
      as,
      admin,
      manager: as("mia", "manager"),
      pending,
      settled,
      /** Publishes a graph, starts it and lets it go as far as it can. */
      async run(graph, input = {}, more = {}) {
        await admin.graphs.publish(graph);
        return settled(await admin.runs.start({ graph: graph.id, input, ...more }));
      },
      /** Decides the run's only pending request, or that of one node, and lets the run go on. */
      async decide(run, who, decision = "approve", nodeId = undefined) {
        const requests = (await pending(run)).filter((request) => !nodeId || request.nodeId === nodeId);
        expect(requests).toHaveLength(1);
        await who.approvals.decide(requests[0].id, typeof decision === "string" ? { decision } : decision);
        return settled(run);
      },
      async pass(ms) {
        clock.advance(ms);
        await engine.settle();
      },
      async events(run, name = undefined) {
        const { items } = await admin.runs.events(run.id);
        return items.filter(({ event }) => !name || event === name);
      },
      async restart(restartChanges = {}) {
        await engine.close();
        return open(restartChanges);
      },
    };
  }
  return open();
}

/** The error that a promise is refused with. */
export async function refusal(promise) {
  const error = await promise.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error?.name, error?.stack).toBe("CountersignError");
  return error;
}

/** A tool body that stays in flight until the test ends it. `started` resolves with the call's context. */
export function hangingCall() {
  const [started, answer] = [deferred(), deferred()];
  const run = (_args, context) => {
    started.resolve(context);
    return answer.promise;
  };
  return { run, started: started.promise, answer: answer.resolve };
}

export function deferred() {
  let resolve = (_value) => {};
  const promise = new Promise((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
