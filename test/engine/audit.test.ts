import { createHash } from "node:crypto";
import Database from "libsql";
import { describe, expect, it } from "vitest";
import { refusal, startEngine } from "../support/engine.ts";
import { chain, edge, field, node, recordingTool, refundGraph, refundTool } from "../support/graphs.ts";

/** With short notes, history outgrows the state soon enough for a checkpoint. */
async function history(config = {}, noteLength = 10) {
  const tools = { refund: refundTool().tool, note: recordingTool({ run: async () => "x".repeat(noteLength) }).tool };
  const app = await startEngine({ tools, ...config });
  await app.admin.users.create({ id: "mia", roles: ["manager"] });
  await app.admin.keys.revoke((await app.admin.keys.create({ user: "mia" })).id);
  await app.decide(await app.run(refundGraph(), { orderId: "A1", amount: 250 }), app.manager);
  await app.run(notes(40));
  return app;
}

/** Takes a step for each note. */
function notes(count) {
  const fields = [field("notes", "array", { reducer: "append", default: [] })];
  const graph = chain("notes", fields, node("note", "tool", { tool: "note", saveAs: "notes" }));
  graph.edges.push(edge("note -> note", `size(notes) < ${count}`));
  return graph;
}

function sql(app, statement) {
  const database = new Database(app.file);
  try {
    if (statement.startsWith("select")) return database.prepare(statement).raw().get()[0];
    return database.prepare(statement).run().changes;
  } finally {
    database.close();
  }
}

describe("the audit", () => {
  it("passes on an untouched history", async () => {
    const app = await history();
    expect(await app.engine.verifyAudit()).toMatchObject({
      ok: true,
      problems: [],
      entries: 49,
      head: expect.stringMatching(/^49:/),
    });
  });

  it.each([
    [
      "a changed decider",
      `update history set body = replace(body, '"mia"', '"eve"') where step = 2 and body like '%"mia"%'`,
      "has been changed",
    ],
    ["a removed step", "delete from history where position = 6", "Entries 6 to 6 have been removed"],
    ["a removed last step", "delete from history where position = 49", "has a gap"],
    ["a changed request", `update requests set record = replace(record, '"mia"', '"eve"')`, "the stored request"],
    [
      "a changed run",
      `update runs set record = replace(record, '"paid"', '"declined"')`,
      "the stored run has been changed",
    ],
    ["a removed run", "delete from runs", "has been removed"],
    [
      "a changed checkpoint",
      "update checkpoints set body = replace(body, 'xxx', 'yyy')",
      "checkpoint has been changed",
    ],
    [
      "a changed version",
      `update versions set record = replace(record, '"manager"', '"anyone"')`,
      "the stored version refund@1",
    ],
    ["a changed role", `update users set record = replace(record, '"manager"', '"admin"')`, "the stored user mia"],
  ])("finds %s", async (_name, statement, problem) => {
    const app = await history();
    expect(sql(app, statement)).toBeGreaterThan(0);
    const report = await app.engine.verifyAudit();
    expect([report.ok, report.problems.join("\n")]).toEqual([false, expect.stringContaining(problem)]);
  });

  it("finds a history cut short together with its rows only from a head kept elsewhere", async () => {
    const app = await history();
    const { head } = await app.engine.verifyAudit();
    await app.admin.users.create({ id: "eve", roles: [] });
    const newer = (await app.engine.verifyAudit({ expect: head })).head;
    sql(app, "delete from history where position = 50");
    sql(app, "delete from users where id like '%eve%'");
    expect((await app.engine.verifyAudit({ expect: head })).ok).toBe(true);
    expect((await app.engine.verifyAudit({ expect: newer })).problems).toEqual([expect.stringContaining("cut short")]);
  });

  it("needs every key that has sealed a part of the history", async () => {
    const [first, second] = ["a".repeat(32), "b".repeat(32)];
    const app = await history({ auditKey: first });
    const rotated = await app.restart({ auditKey: [second, first] });
    await rotated.admin.users.create({ id: "max", roles: [] });
    expect((await rotated.engine.verifyAudit()).ok).toBe(true);
    const { problems } = await (await rotated.restart({ auditKey: second })).engine.verifyAudit();
    expect(problems).toEqual([expect.stringContaining("not among the audit keys")]);
  });
});

it("an audit key that never sealed a database's history cannot open it", async () => {
  const app = await history({ auditKey: "a".repeat(32) });
  expect((await refusal(app.open({ auditKey: "b".repeat(32) }))).message).toContain("not the one that sealed");
});

it("a key that was swapped in behind the audited record does not work", async () => {
  const app = await history();
  await app.admin.keys.create({ user: "mia" });
  const swapped = createHash("sha256").update("other").digest("hex");
  expect(sql(app, `update api_keys set hash = '${swapped}' where record like '%"revokedAt":null%'`)).toBe(1);
  expect((await refusal(app.engine.authenticate("other"))).status).toBe(401);
});

describe("storage", () => {
  it.each([10, 1000])(
    "grows in proportion to steps of %i bytes, and a new process rebuilds the same state",
    async (bytes) => {
      const app = await history({}, bytes);
      const stored = () => sql(app, "select sum(length(body)) from history");
      const sizes = [stored()];
      const runs = [];
      for (const count of [50, 200]) {
        runs.push(await app.run(notes(count)));
        sizes.push(stored());
      }
      expect((sizes[2] - sizes[1]) / (sizes[1] - sizes[0])).toBeLessThan(4.1);
      const fresh = await app.restart();
      expect(await fresh.admin.runs.get(runs[1].id)).toEqual(runs[1]);
      expect(runs[1].state.notes).toHaveLength(200);
    },
  );
});
