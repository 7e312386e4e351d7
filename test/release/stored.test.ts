import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, it, onTestFinished } from "vitest";
import { NODE_KINDS } from "../../src/nodes/registry.ts";
import { HOUR } from "../support/clock.ts";
import { scratchFolder } from "../support/process.ts";
import { openDeployment, RELEASES, startModel } from "./deployment.ts";
import { fill } from "./fill.ts";

async function open(makeDatabase, options = {}) {
  const [db, model] = [join(scratchFolder(), "stored.db"), await startModel()];
  onTestFinished(() => model.stop());
  const contents = await makeDatabase(db, model);
  const deployment = await openDeployment(db, model, options);
  onTestFinished(() => deployment.engine.close());
  return { ...deployment, contents };
}

const recorded = (version) => (db) => {
  const read = (name) => readFileSync(join(RELEASES, version, name));
  writeFileSync(db, gunzipSync(read("database.sqlite.gz")));
  return JSON.parse(read("contents.json").toString());
};

/** Does all that the runs are waiting for, once. */
async function nudge({ engine, admin, manager, clock }) {
  clock.advance(HOUR);
  await engine.settle();
  for (const { id, decisions, digest } of (await admin.approvals.list({ status: "pending" })).items) {
    await manager(decisions.length === 0 ? "mia" : "max").approvals.decide(id, { decision: "approve", digest });
  }
  for (const { id, breakpoints, currentNodes, unresolved } of (await admin.runs.list()).items) {
    if (breakpoints.length > 0) await admin.runs.continue(id);
    else if (unresolved) await admin.runs.retry(id, { result: { refunded: 50 } });
    else if (currentNodes.includes("listen")) await admin.runs.signal(id, "go");
  }
  await engine.settle();
}

const SOURCES = [...readdirSync(RELEASES).map((version) => [version, recorded(version)]), ["this build", fill]];

describe.each(SOURCES)("a database made by %s", (_name, makeDatabase) => {
  it("shows what it showed then", async () => {
    const { engine, admin, contents } = await open(makeDatabase, { worker: "none" });
    expect(await engine.verifyAudit({ expect: contents.auditHead })).toMatchObject({ ok: true });
    expect(await engine.authenticate(contents.key)).toMatchObject({ user: "mia", roles: ["manager"] });
    expect((await admin.approvals.list()).items).toMatchObject(contents.requests);
    for (const [index, run] of contents.runs.entries()) {
      expect(await admin.runs.get(run.id)).toMatchObject(run);
      expect((await admin.runs.events(run.id)).items.map(({ event }) => event)).toEqual(contents.events[index]);
      expect((await admin.runs.snapshot(run.id, { step: 1 })).context.run.id).toBe(run.id);
    }
    expect((await admin.drafts.get("draft")).graph).toEqual({ id: "draft", nodes: [] });
    expect((await admin.memory.get("notes", "tone")).value).toBe("formal");
    const half = contents.runs.find(({ key }) => key === "half");
    const again = { graph: "refund", input: { orderId: "half", amount: 250 }, key: "half" };
    expect((await admin.runs.start(again, { idempotencyKey: "once" })).id).toBe(half.id);
  });

  it("finishes every run, and makes each payment once", async () => {
    const paid = [];
    const app = await open(makeDatabase, { pay: ({ orderId, amount }) => paid.push(`${orderId} ${amount}`) });
    for (let round = 0; round < 5; round++) await nudge(app);

    const unfinished = (await app.admin.runs.list()).items.filter(({ status }) => status !== "completed");
    expect(unfinished.map(({ graphId, status }) => [graphId, status])).toEqual([["refund", "cancelled"]]);
    expect(paid.sort().join()).toBe("child 250,half 200,m1 250,m2 250,m3 250,proposed 300,proposed 300,queued 50");
    expect(await app.engine.verifyAudit({ expect: app.contents.auditHead })).toMatchObject({ ok: true });
  });

  it("has an export that imports whole", async () => {
    const { engine, contents } = await open(makeDatabase, { worker: "none" });
    const { workspace, graphs, profiles } = engine.as({ user: "root", tenant: "other", roles: ["admin"] });
    await workspace.import(contents.workspace);
    expect((await graphs.list()).items.map(({ id }) => id)).toEqual(
      [...new Set(contents.runs.map(({ graphId }) => graphId))].sort(),
    );
    expect((await profiles.get("careful")).systemPrompt).toBe("Be careful.");
  });
});

it("the next record will have a run waiting in every kind of node", async () => {
  const { admin, contents } = await open(fill, { worker: "none" });
  const waitingIn = new Set();
  for (const { id, currentNodes } of contents.runs) {
    const { nodes } = (await admin.runs.graph(id)).graph;
    const note = (nodeId) => {
      const { type, parent } = nodes.find((node) => node.id === nodeId);
      waitingIn.add(type);
      if (parent) note(parent);
    };
    currentNodes.forEach(note);
  }
  expect([...waitingIn].sort()).toEqual(NODE_KINDS.map(({ type }) => type).sort());
});
