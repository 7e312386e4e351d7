import { describe, expect, it } from "vitest";
import { refusal, startEngine } from "../support/engine.ts";
import { lineGraph, parentGraph, refundGraph, refundTool } from "../support/graphs.ts";

const start = () => startEngine({ tools: { refund: refundTool().tool } });
const line = (quorum) => {
  const graph = lineGraph();
  graph.nodes[1].config.quorum = quorum;
  return graph;
};
const codes = ({ weakenings = [] }) => weakenings.map(({ code, nodeId }) => `${code} ${nodeId}`);

describe("publishing", () => {
  it("lets one of two editors who expect the same version win, and the winner ask again", async () => {
    const { graphs } = (await start()).admin;
    expect((await refusal(graphs.publish(line(1), { expectedVersion: 1 }))).code).toBe("stale_version");
    await graphs.publish(line(1), { expectedVersion: 0 });
    const tries = await Promise.allSettled([2, 3].map((each) => graphs.publish(line(each), { expectedVersion: 1 })));
    expect(tries.map(({ value, reason }) => value?.version ?? reason.code).sort()).toEqual([2, "stale_version"]);
    const { graph } = await graphs.get("line");
    expect(await graphs.publish(graph, { expectedVersion: 1 })).toMatchObject({ version: 2, created: false });
  });

  it("reports a weaker gate, also in a newly pinned child of a child", async () => {
    const { graphs } = (await start()).admin;
    const all = async (quorum) => {
      const answers = [];
      for (const graph of [line(quorum), parentGraph("middle", "line"), parentGraph("top", "middle")]) {
        answers.push(await graphs.publish(graph));
      }
      return answers;
    };
    expect((await all(2)).map(codes)).toEqual([[], [], []]);
    const weaker = await all(1);
    expect(weaker.map(codes)).toEqual([["gate_weakened review"], ["gate_weakened child"], ["gate_weakened child"]]);
    expect(weaker[2].weakenings[0].message).toMatch(
      /^"child" now runs version 2 of "middle" in place of version 1\. "child" now runs version 2 of "line" .* asked for 2/,
    );
    expect((await all(3)).map(codes)).toEqual([[], [], []]);
    const older = parentGraph("middle", "line", { version: 2 });
    expect(codes(await graphs.compare({ graph: older }))).toEqual(["gate_weakened child"]);
  });

  it("by import reports what is weaker than the current version here, in children that come with it too", async () => {
    const app = await start();
    const south = app.engine.as({ user: "sam", roles: ["admin"], tenant: "south" });
    const imported = async (...quorums) => {
      for (const quorum of quorums) await app.admin.graphs.publish(line(quorum));
      await app.admin.graphs.publish(parentGraph("top", "line"));
      const file = await app.admin.workspace.export();
      const { items } = await south.workspace.import(file, { dryRun: true });
      expect((await south.workspace.import(file)).items).toEqual(items);
      return items.filter(({ weakenings }) => weakenings).map((item) => [item.id, item.version, ...codes(item)]);
    };
    expect(await imported(4, 3)).toEqual([]);
    expect(await imported(1, 2)).toEqual([
      ["line", 4, "gate_weakened review"],
      ["top", 2, "gate_weakened child"],
    ]);
  });
});

describe("a draft", () => {
  it("never has one revision twice, so an old one neither saves over nor deletes its successor", async () => {
    const { drafts } = (await start()).admin;
    const { revision } = await drafts.save("refund", { graph: { label: "first" } });
    await drafts.delete("refund", { revision });
    expect((await refusal(drafts.save("refund", { graph: {}, revision }))).code).toBe("stale_draft");
    await drafts.save("refund", { graph: { label: "second" } });
    expect((await refusal(drafts.save("refund", { graph: {}, revision }))).code).toBe("stale_draft");
    expect((await refusal(drafts.delete("refund", { revision }))).code).toBe("stale_draft");
    expect((await drafts.get("refund")).graph).toEqual({ label: "second" });
  });

  it("is either saved or deleted when both are asked at once", async () => {
    const { drafts } = (await start()).admin;
    const { revision } = await drafts.save("refund", { graph: {} });
    const tries = [drafts.save("refund", { graph: {}, revision }), drafts.delete("refund", { revision })];
    expect((await Promise.allSettled(tries)).map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  });

  it("that is deleted is in no list or export, and can be imported again", async () => {
    const { drafts, workspace } = (await start()).admin;
    for (const id of "abcde") await drafts.save(id, { graph: {} });
    const file = await workspace.export();
    for (const id of "abd") await drafts.delete(id);
    const { items, next } = await drafts.list({ limit: 1 });
    expect(items).toMatchObject([{ id: "c" }]);
    expect(await drafts.list({ limit: 1, cursor: next })).toMatchObject({ items: [{ id: "e" }], next: null });
    expect((await workspace.export()).drafts.map(({ id }) => id)).toEqual(["c", "e"]);
    await workspace.import(file);
    expect(await workspace.export()).toEqual(file);
  });

  it("stays based on the version that it began from, through saves and an import", async () => {
    const app = await start();
    const { graphs, drafts, workspace } = app.admin;
    await graphs.publish(refundGraph());
    await drafts.save("refund", { graph: refundGraph() });
    await graphs.publish(refundGraph({ threshold: 50 }));
    expect((await drafts.save("refund", { graph: {}, revision: 1 })).basedOn).toBe(1);
    const south = app.engine.as({ user: "sam", roles: ["admin"], tenant: "south" });
    await south.workspace.import(await workspace.export());
    expect((await south.drafts.get("refund")).basedOn).toBe(1);
    expect((await drafts.save("refund", { graph: {}, revision: 2, basedOn: 2 })).basedOn).toBe(2);
  });
});
