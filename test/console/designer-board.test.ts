import { describe, expect, it, vi } from "vitest";
import { proofMarks } from "../../src/console/designer/canvas/proof-marks.ts";
import * as commands from "../../src/console/designer/commands.ts";
import { DraftSaver } from "../../src/console/designer/draft-saver.ts";
import { Editor } from "../../src/console/designer/editor.ts";
import { asDrawable } from "../../src/console/designer/model/drawable.ts";
import { overlap } from "../../src/console/designer/model/frames.ts";
import { describeKinds } from "../../src/graph/describe-kinds.ts";
import { startAgent } from "../support/agent.ts";
import { node, refundGraph } from "../support/graphs.ts";

const KINDS = describeKinds();
const UNCHECKED = { ok: true, diagnostics: [], nodes: [], variables: [], protections: [] };
const open = (graph = refundGraph()) => new Editor(graph, KINDS, UNCHECKED, { save: vi.fn() });
const nodeOf = ({ board }, id) => board.graph.nodes.find((each) => each.id === id);

it("a move changes only the layout, and keeps what another editor has put there", () => {
  const graph = { ...refundGraph(), layout: { theirs: 1, nodes: { pay: "left" } } };
  graph.nodes[2].parent = "missing";
  const { layout, ...content } = open(graph).board.drop(new Map([["pay", { x: 900.4, y: 7 }]])).graph;
  expect({ ...content, layout: graph.layout }).toEqual(graph);
  expect(layout).toMatchObject({ theirs: 1, nodes: { pay: { x: 900, y: 7 } } });
});

it("renaming and removing a node follow through in edges, covers and handovers", () => {
  const graph = refundGraph();
  graph.nodes.push(node("bot", "agent", { tools: ["pay", { handover: "pay" }] }));
  const editor = open(graph);
  editor.edit(editor.board.rename("pay", "__proto__"));
  expect([nodeOf(editor, "review").config.covers, nodeOf(editor, "bot").config.tools]).toEqual([
    ["__proto__"],
    ["pay", { handover: "__proto__" }],
  ]);
  expect(Object.keys(editor.board.graph.layout.nodes)).toContain("__proto__");
  editor.select({ nodes: ["__proto__"] });
  commands.removeSelection(editor);
  expect(JSON.stringify(editor.board.graph)).not.toContain("__proto__");
});

it("a grouped gate still proves its call, and deleting the group deletes what it holds", async () => {
  const editor = open();
  editor.select({ nodes: ["review"] });
  commands.groupSelection(editor);
  expect((await (await startAgent()).app.admin.graphs.validate(editor.board.graph)).diagnostics).toEqual([]);
  commands.removeSelection(editor);
  expect([...editor.board.frames.keys()]).toEqual(["start", "pay", "paid", "declined"]);
});

it("nodes that are added never overlap, and a lane that grows moves its neighbour", () => {
  const editor = open();
  commands.addNode(editor, { type: "parallel" });
  for (const type of ["approval", "approval", "tool"]) {
    commands.addNode(
      editor,
      { type },
      { x: editor.board.frames.get("lane").x + 30, y: editor.board.frames.get("lane").y + 50 },
    );
  }
  commands.duplicateSelection(editor);
  const frames = [...editor.board.frames.values()];
  const areApart = (a, b) => a === b || a.within.at(-1) !== b.within.at(-1) || !overlap(a, b);
  expect(frames.filter((a) => !frames.every((b) => areApart(a, b))).map(({ node }) => node.id)).toEqual([]);
  expect(frames.filter(({ within }) => within.at(-1) === "lane")).toHaveLength(3);
});

it("a container cannot be dropped into itself, and a child that is dragged clear leaves it", () => {
  const editor = open();
  commands.addNode(editor, { type: "parallel" });
  const { place } = editor.board.frames.get("parallel");
  editor.edit(editor.board.drop(new Map([["parallel", { x: place.x + 5, y: place.y }]])));
  editor.edit(editor.board.drop(new Map([["lane", { x: 5000, y: 0 }]])));
  expect(["parallel", "lane", "lane2"].map((id) => nodeOf(editor, id).parent)).toEqual([
    undefined,
    undefined,
    "parallel",
  ]);
});

it("of a gate's two edges to a call, only the one without approval is drawn as the fault", async () => {
  const graph = refundGraph();
  graph.edges.find(({ on }) => on === "expired").target = "pay";
  const marks = proofMarks(open(graph).board, await (await startAgent()).app.admin.graphs.analyze(graph));
  expect([...marks.edges.keys()]).toEqual(["start->review", "review->pay#2"]);
});

it.each([
  [[], "A graph is an object"],
  [{ id: "a", nodes: [{ id: "n", type: "end", label: {} }] }, "nodes[0].label must be text"],
  [{ id: "a", nodes: [], edges: [{ source: "a", target: "b", condition: { all: 1 } }] }, "edges[0].condition"],
  [{ id: "a", nodes: [], stateSchema: null }, "stateSchema must be a list"],
])("%j cannot be drawn", (value, words) => expect(() => asDrawable(value)).toThrow(words));

describe("saving", () => {
  const labelled = (label) => ({ ...refundGraph(), label });

  it("takes a save whose answer was lost for its own, and not for a rival's", async () => {
    const { drafts } = (await startAgent()).app.admin;
    const save = vi
      .fn(drafts.save)
      .mockImplementationOnce((...given) => drafts.save(...given).then(() => Promise.reject(new Error("lost"))));
    const saver = new DraftSaver({ ...drafts, save }, "refund", 0);
    saver.save(labelled("first"));
    await saver.flush();
    expect(saver.state.get().status).toBe("failed");
    saver.save(labelled("second"));
    await saver.flush();
    expect([saver.state.get().status, (await drafts.get("refund")).graph.label]).toEqual(["saved", "second"]);
  });

  it("stops at a rival's save, and again if there is another before it is settled", async () => {
    const { drafts } = (await startAgent()).app.admin;
    const saver = new DraftSaver(drafts, "refund", 0);
    await drafts.save("refund", { graph: labelled("theirs") });
    saver.save(labelled("mine"));
    await saver.flush();
    await drafts.save("refund", { graph: labelled("theirs again"), revision: 1 });
    saver.settle("mine");
    await saver.flush();
    expect(saver.state.get()).toMatchObject({ status: "conflict", theirs: { graph: { label: "theirs again" } } });
  });
});
