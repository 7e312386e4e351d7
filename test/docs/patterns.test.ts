import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { DAY } from "../support/clock.ts";
import { deferred, startEngine } from "../support/engine.ts";
import { ROOT } from "../support/process.ts";

/** The graphs on the page, by heading. */
const PAGE = new Map(
  readFileSync(join(ROOT, "docs/patterns.md"), "utf8")
    .split(/^## /m)
    .map((section) => [
      section.split("\n")[0],
      [...section.matchAll(/^```yaml\n(.*?)^```/gms)].map(([, text]) => parse(text)),
    ]),
);

/** A `work` tool whose calls stay in flight until the test finishes them, if they are `held`. */
function workshop(held: string[]) {
  const tasks = [];
  const calls = new Map(held.map((task) => [task, { started: deferred(), answer: deferred() }]));
  const run = async ({ task }, context) => {
    tasks.push(task);
    calls.get(task)?.started.resolve(context);
    await calls.get(task)?.answer.promise;
    return `${task} done`;
  };
  const started = (task) => calls.get(task).started.promise;
  return { run, tasks, started, finish: (task) => calls.get(task).answer.resolve() };
}

const tested = new Set();

/** A test of the graphs under a heading. `open` publishes them, and its `start` runs the last. */
function pattern(heading, check) {
  tested.add(heading);
  const open = async (...held: string[]) => {
    const { run, ...work } = workshop(held);
    const app = await startEngine({ tools: { work: { run } } });
    for (const graph of PAGE.get(heading)) expect((await app.admin.graphs.publish(graph)).diagnostics).toEqual([]);
    const start = (input = {}) => app.admin.runs.start({ graph: PAGE.get(heading).at(-1).id, input });
    const reached = async (run, nodeId) => {
      for await (const event of await app.admin.runs.watch(run.id)) {
        if (event.event === "node_started" && event.nodeId === nodeId) return app.admin.runs.get(run.id);
      }
    };
    const statuses = async (run) =>
      (await app.admin.approvals.list({ runId: run.id })).items.map(({ status }) => status).sort();
    return { ...app, ...work, start, reached, statuses };
  };
  test(heading, () => check(open));
}

pattern("Sequence", async (open) => {
  const app = await open("pick");
  const run = await app.start();
  await app.started("pick");
  expect(app.tasks).toEqual(["pick"]);
  app.finish("pick");
  expect(await app.settled(run)).toMatchObject({ outcome: "done" });
  expect(app.tasks).toEqual(["pick", "ship"]);
});

pattern("Split and join", async (open) => {
  const app = await open("pack", "bill");
  const run = await app.start();
  await Promise.all([app.started("pack"), app.started("bill")]);
  app.finish("bill");
  expect((await app.reached(run, "billed")).currentNodes).toContain("pack");
  expect(app.tasks).not.toContain("ship");
  app.finish("pack");
  expect(await app.settled(run)).toMatchObject({ outcome: "done" });
  expect(app.tasks.slice(2)).toEqual(["ship"]);
});

pattern("Choice", async (open) => {
  const app = await open();
  for (const weight of [31, 30, 1]) expect((await app.settled(await app.start({ weight }))).outcome).toBe("sent");
  expect(app.tasks).toEqual(["freight", "parcel", "letter"]);
});

pattern("Multi-choice", async (open) => {
  const app = await open();
  for (const [input, tasks] of [
    [{}, []],
    [{ valuable: true }, ["insure"]],
    [{ abroad: true }, ["declare"]],
    [{ valuable: true, abroad: true }, ["declare", "insure"]],
  ]) {
    expect((await app.settled(await app.start(input))).outcome).toBe("ready");
    expect(app.tasks.splice(0).sort()).toEqual(tasks);
  }
});

pattern("First to finish", async (open) => {
  const app = await open("air", "sea");
  const run = await app.start();
  const [air] = await Promise.all([app.started("air"), app.started("sea")]);
  app.finish("sea");
  expect(await app.settled(run)).toMatchObject({ output: "sea done", state: { quotes: ["sea done"] } });
  expect(air.signal.aborted).toBe(true);
});

pattern("N of M", async (open) => {
  const app = await open();
  const voters = { legal: "askLegal", security: "askSecurity", finance: "askFinance" };
  for (const [decisions, outcome, statuses] of [
    [["approve", "approve"], "carried", ["approved", "approved", "withdrawn"]],
    [["reject", "approve", "approve"], "carried", ["approved", "approved", "rejected"]],
    [["reject", "reject"], "lost", ["rejected", "rejected", "withdrawn"]],
  ]) {
    let run = await app.start();
    for (const [role, nodeId] of Object.entries(voters).slice(0, decisions.length)) {
      expect(run.status).toBe("paused");
      run = await app.decide(run, app.as(`${role}1`, role), decisions.shift(), nodeId);
    }
    expect([run.outcome, await app.statuses(run)]).toEqual([outcome, statuses]);
  }
});

pattern("Loops", async (open) => {
  const app = await open();
  for (const [decisions, outcome] of [
    [["reject", "approve"], "accepted"],
    [["reject", "reject", "reject"], "abandoned"],
  ]) {
    let run = await app.settled(await app.start());
    for (const decision of decisions) run = await app.decide(run, app.as("e1", "editor"), decision);
    expect(run.outcome).toBe(outcome);
    expect(app.tasks.splice(0)).toEqual(decisions.map((_, index) => `draft ${index + 1}`));
    expect(await app.statuses(run)).toHaveLength(decisions.length);
  }
});

pattern("Deferred choice", async (open) => {
  const app = await open("invoice");
  const [early, late, silent] = [await app.start(), await app.start(), await app.start()];
  for (const name of ["dispute", "payment"]) await app.admin.runs.signal(early.id, name);
  app.finish("invoice");
  expect((await app.settled(early)).outcome).toBe("disputed");
  await app.pass(29 * DAY);
  expect((await app.admin.runs.signal(late.id, "payment")).outcome).toBe("paid");
  await app.pass(DAY);
  expect((await app.settled(silent)).outcome).toBe("overdue");
});

pattern("Multiple instances", async (open) => {
  const app = await open("a", "b", "c");
  const run = await app.start({ parcels: ["a", "b", "c"] });
  await Promise.all([app.started("a"), app.started("b")]);
  expect((await app.admin.runs.list({ parentId: run.id })).items).toHaveLength(2);
  app.finish("b");
  await app.started("c");
  app.finish("c");
  app.finish("a");
  expect((await app.settled(run)).output).toEqual(["a done", "b done", "c done"]);
  expect((await app.settled(await app.start({ parcels: [] }))).output).toEqual([]);
});

pattern("Cancellation", async (open) => {
  const app = await open("pack");
  const packing = await app.start();
  await app.manager.approvals.decide((await app.pending(packing))[0].id, { decision: "approve" });
  const { signal } = await app.started("pack");
  await app.admin.runs.signal(packing.id, "recall");
  expect([(await app.settled(packing)).outcome, signal.aborted]).toEqual(["stopped", true]);
  expect(app.tasks.splice(0)).toEqual(["pack", "restock"]);

  for (const [stop, outcome, tasks] of [
    [(run) => app.admin.runs.signal(run.id, "recall"), "stopped", ["restock"]],
    [() => app.pass(2 * DAY), "stopped", ["restock"]],
    [(run) => app.admin.runs.cancel(run.id), null, []],
  ]) {
    const run = await app.start();
    await stop(run);
    expect((await app.settled(run)).outcome).toBe(outcome);
    expect([await app.statuses(run), app.tasks.splice(0)]).toEqual([["withdrawn"], tasks]);
  }

  app.finish("pack");
  expect((await app.decide(await app.start(), app.manager)).outcome).toBe("shipped");
});

test("every graph on the page is tested", () => {
  expect([...PAGE].filter(([, graphs]) => graphs.length > 0).map(([heading]) => heading)).toEqual([...tested]);
});
