import { describe, expect, it } from "vitest";
import { refusal, startEngine } from "../support/engine.ts";
import { chain, node, refundGraph, refundTool } from "../support/graphs.ts";
import { startModelServer } from "../support/model-server.ts";

const child = (label) => ({ ...chain("z-child", []), label });
const parent = (config = {}) => chain("a-parent", [], node("call", "subgraph", { graph: "z-child", ...config }));
const outcomes = ({ items }) =>
  items.map(({ kind, id, version, outcome }) => [kind, id, version, outcome].filter(Boolean).join(" "));

/** A tenant with a little of everything, and an empty one beside it. */
async function populated() {
  const server = await startModelServer();
  const app = await startEngine({ tools: { refund: refundTool().tool }, models: { default: server.model } });
  const { graphs, profiles, drafts } = app.admin;
  await graphs.publish(child("First"));
  await graphs.publish(parent());
  await graphs.publish(child("Second"));
  await graphs.publish(refundGraph());
  await graphs.archive("refund");
  await profiles.save("writer", { systemPrompt: "Be brief." });
  await graphs.publish(chain("say", undefined, node("say", "llm", { profile: "writer", prompt: "Hi" })));
  await profiles.save("writer", { systemPrompt: "Be thorough." });
  await drafts.save("sketch", { graph: { id: "sketch" } });
  const south = app.engine.as({ user: "sam", roles: ["admin"], tenant: "south" });
  return { app, south, file: await app.admin.workspace.export() };
}

describe("an import", () => {
  it("gives each version its number, pins and frozen profiles, and a second one changes nothing", async () => {
    const { app, south, file } = await populated();
    await south.workspace.import(file);
    for (const [id, version] of [
      ["a-parent", 1],
      ["z-child", 1],
      ["z-child", 2],
      ["say", 1],
      ["refund", 1],
    ]) {
      expect(await south.graphs.get(id, version)).toEqual({
        ...(await app.admin.graphs.get(id, version)),
        publishedBy: "sam",
      });
    }
    expect((await south.graphs.get("a-parent")).pins).toEqual({ call: 1 });
    expect((await south.profiles.get("writer")).systemPrompt).toBe("Be thorough.");
    expect((await south.drafts.get("sketch")).graph).toEqual({ id: "sketch" });

    await south.graphs.unarchive("refund");
    const audit = await app.engine.verifyAudit();
    expect(audit.problems).toEqual([]);
    expect((await south.workspace.import(file)).items.filter(({ outcome }) => outcome !== "unchanged")).toEqual([]);
    expect(await app.engine.verifyAudit()).toEqual(audit);
    expect((await south.runs.start({ graph: "a-parent" }, { wait: 30 })).status).toBe("completed");
  });

  it("takes graphs that run themselves, or an earlier version of themselves", async () => {
    const { app, south } = await populated();
    const loop = (config) => chain("loop", [], node("__proto__", "subgraph", { graph: "loop", ...config }));
    await app.admin.graphs.publish(loop());
    await app.admin.graphs.publish(loop({ version: 1 }));
    await south.workspace.import(await app.admin.workspace.export({ graph: "loop" }));
    expect((await south.graphs.versions("loop")).items.map(({ digest }) => digest)).toEqual(
      (await app.admin.graphs.versions("loop")).items.map(({ digest }) => digest),
    );
  });

  it.each([
    [
      "a raised threshold",
      "approval_required",
      ({ refund }) => Object.assign(refund.versions[0].graph.edges[0].condition, { value: 900 }),
    ],
    [
      "a pin of a version that is nowhere",
      "unknown_graph",
      (graphs) => Object.assign(graphs["a-parent"].versions[0].pins, { call: 9 }),
    ],
    ["a missing pin", "invalid_pins", (graphs) => Object.assign(graphs["a-parent"].versions[0], { pins: {} })],
    ["a graph under another's id", "invalid_value", ({ say }) => Object.assign(say, { id: "other" })],
  ])("is refused whole for %s", async (_name, code, spoil) => {
    const { south, file } = await populated();
    const before = await south.workspace.export();
    spoil(Object.fromEntries(file.graphs.map((graph) => [graph.id, graph])));
    const error = await refusal(south.workspace.import(file));
    expect(error.diagnostics).toMatchObject([{ code, message: expect.stringMatching(/^Version 1 of "/) }]);
    expect(await south.workspace.export()).toEqual(before);
  });

  it("says what is wrong with a file of another kind or shape", async () => {
    const { south, file } = await populated();
    const gap = { ...file.graphs.at(-1), versions: file.graphs.at(-1).versions.slice(1) };
    for (const [given, reason] of [
      [refundGraph(), /not a workspace file/],
      [{ ...file, formatVersion: 2 }, /Upgrade/],
      [{ ...file, providers: [] }, /unknown key "providers"/],
      [{ ...file, drafts: [...file.drafts, ...file.drafts] }, /"sketch" is in the file twice/],
      [{ ...file, graphs: [gap] }, /without gaps/],
    ]) {
      expect(await refusal(south.workspace.import(given))).toMatchObject({
        code: "invalid_file",
        message: expect.stringMatching(reason),
      });
    }
  });

  it("keeps the drafts and profiles that are there, and continues a history that it shares", async () => {
    const { south, file } = await populated();
    await south.graphs.publish(child("First"));
    await south.profiles.save("writer", { role: "ours" });
    await south.drafts.save("sketch", { graph: { label: "ours" } });
    expect(outcomes(await south.workspace.import(file))).toEqual(
      expect.arrayContaining([
        "version z-child 1 unchanged",
        "version z-child 2 added",
        "profile writer kept",
        "draft sketch kept",
      ]),
    );
    expect([(await south.profiles.get("writer")).role, (await south.drafts.get("sketch")).graph.label]).toEqual([
      "ours",
      "ours",
    ]);
  });

  it("is refused where the histories have parted", async () => {
    const { south, file } = await populated();
    await south.graphs.publish(child("Ours"));
    expect((await refusal(south.workspace.import(file))).diagnostics).toMatchObject([{ code: "version_conflict" }]);
    expect((await south.graphs.list()).items).toMatchObject([{ id: "z-child", version: 1 }]);
  });

  it("leaves no trace of a dry run, even in what the engine has cached", async () => {
    const { south, file } = await populated();
    expect(outcomes(await south.workspace.import(file, { dryRun: true }))).toContain("version z-child 1 added");
    expect((await south.graphs.list()).items).toEqual([]);
    await south.graphs.publish(chain("z-child", [], node("hold", "wait", { signal: "go" })));
    expect((await south.runs.start({ graph: "z-child" })).currentNodes).toEqual(["hold"]);
  });

  it("counts once when two processes make it together", async () => {
    const { app, south, file } = await populated();
    const other = (await app.open()).engine.as({ user: "sue", roles: ["designer"], tenant: "south" });
    await Promise.all([south.workspace.import(file), other.workspace.import(file)]);
    expect((await south.graphs.versions("z-child")).items).toHaveLength(2);
    expect((await app.engine.verifyAudit()).problems).toEqual([]);
  });
});

it("exports one graph with the graphs that it runs and the profiles that it names", async () => {
  const { workspace } = (await populated()).app.admin;
  expect(await workspace.export({ graph: "a-parent" })).toMatchObject({
    graphs: [{ id: "a-parent" }, { id: "z-child" }],
    drafts: [],
    profiles: [],
  });
  expect(await workspace.export({ graph: "say" })).toMatchObject({
    graphs: [{ id: "say" }],
    profiles: [{ name: "writer" }],
  });
  expect((await refusal(workspace.export({ graph: "nothing" }))).code).toBe("not_found");
});
