import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { edges, node, refundGraph } from "../support/graphs.ts";
import {
  checksShow,
  control,
  details,
  dragIn,
  dragMouse,
  expectLegible,
  middleOf,
  nodeAt,
  openPanel,
  savedDraft,
} from "./designer-support.ts";
import { button, expectSound, link, shows, startConsole } from "./support.ts";

const ids = ({ nodes }) => nodes.map(({ id }) => id);

test("every example opens legibly, and is saved and exported with nothing changed but a moved node's layout", async () => {
  const app = await startConsole();
  const page = await app.signIn("dee", ["designer"], "designer");
  for (const { id: example, graph } of (await app.admin.examples.list()).items) {
    const id = `my-${example}`;
    await button(page, "New graph").click();
    await page.getByLabel("Start from").selectOption(example);
    await page.getByLabel("Id", { exact: true }).fill(id);
    await button(page, "Create").click();
    await nodeAt(page, graph.nodes[0].id).waitFor();
    await expectLegible(page, example);
    for (const colorScheme of process.env.SCREENSHOTS ? ["dark", "light"] : []) {
      await page.emulateMedia({ colorScheme });
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `designer-example-${example}-${colorScheme}.png`) });
    }
    // Showing a node's form must not write its defaults into the graph.
    for (const { id } of graph.nodes) await nodeAt(page, id).press("Enter");
    await page.keyboard.press("ArrowRight");
    const { layout, ...content } = await savedDraft(app, page, id);
    expect([JSON.stringify(content), Object.keys(layout.nodes)]).toEqual([
      JSON.stringify({ ...graph, id }),
      ids(graph),
    ]);
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Export as a file").click()]);
    expect(JSON.parse(readFileSync(await download.path(), "utf8"))).toEqual({ ...content, layout });
    await link(page, "All graphs").click();
  }
});

test("nodes are grouped, copied, undone and locked, and the JSON keeps in step", async () => {
  const app = await startConsole();
  const page = await app.signIn("dee", ["designer"], "designer/refund");
  const draft = () => savedDraft(app, page, "refund");
  const from = await middleOf(nodeAt(page, "declined"));
  await dragMouse(page, from, { x: from.x + 60, y: from.y + 40 });
  await button(page, "Publish").click();
  await shows(page, "Nothing to publish");
  await button(page, "Back").click();
  expect(await draft()).toEqual({ ...refundGraph(), layout: expect.any(Object) });

  await nodeAt(page, "review").press("Enter");
  await nodeAt(page, "pay").press("Control+Enter");
  await page.keyboard.press("Control+c");
  await page.keyboard.press("Control+v");
  await nodeAt(page, "review2").waitFor();
  expect((await draft()).nodes.at(-2)).toMatchObject({ id: "review2", config: { covers: ["pay2"] } });
  await page.keyboard.press("Control+g");
  await nodeAt(page, "group").waitFor();
  expect((await draft()).nodes.filter(({ parent }) => parent === "group")).toHaveLength(2);
  await page.keyboard.press("Control+z");
  await page.keyboard.press("Control+z");
  await page.keyboard.press("Control+Shift+z");
  expect(ids(await draft()).slice(5)).toEqual(["review2", "pay2"]);
  await page.keyboard.press("Control+z");

  await page.keyboard.press("l");
  expect(await draft()).toEqual(refundGraph());
  await nodeAt(page, "declined").press("Enter");
  await page.keyboard.press("k");
  await page.keyboard.press("Delete");
  expect([await control(page, "Label").isDisabled(), await draft()]).toEqual([true, refundGraph()]);
  await page.keyboard.press("k");

  await page.keyboard.press("-");
  await page.keyboard.press("-");
  await page.keyboard.press("-");
  await dragIn(page, "Parallel lanes", 200, 30);
  await dragMouse(page, await middleOf(nodeAt(page, "declined")), await middleOf(nodeAt(page, "lane2")));
  expect((await draft()).nodes.filter(({ parent }) => parent).map(({ id, parent }) => `${id} in ${parent}`)).toEqual([
    "declined in lane2",
    "lane in parallel",
    "lane2 in parallel",
  ]);
  await control(page, "Inside").selectOption("lane");
  await expectSound(page, "designer-lanes");

  await openPanel(page, "JSON");
  const json = control(page, "The graph as JSON");
  expect(JSON.parse(await json.inputValue()).nodes[4].parent).toBe("lane");
  await json.fill('{ "id": "refund", "nodes": [');
  await shows(details(page), "Not applied.");
  await json.fill(JSON.stringify({ id: "refund", nodes: [{ id: "__proto__", type: "new", label: "<img src=x>" }] }));
  await shows(nodeAt(page, "__proto__"), "<img src=x>");
  await checksShow(page, 'There is no node type "new"');
  await expectSound(page, "designer-json");

  const yaml = "id: other\nnodes:\n  - { id: only, type: end }\n";
  await page
    .locator("input[type=file]")
    .setInputFiles({ name: "g.yaml", mimeType: "text/yaml", buffer: Buffer.from(yaml) });
  await nodeAt(page, "only").waitFor();
  expect(await draft()).toEqual({ id: "refund", nodes: [{ id: "only", type: "end" }] });
});

test("every kind has a form, with stages for an approval and an order for conditions", async () => {
  const app = await startConsole();
  const graph = refundGraph();
  graph.edges.unshift({ source: "start", target: "declined", condition: "amount > 9000" });
  await app.admin.drafts.save("refund", { graph });
  await app.admin.profiles.save("clerk", { systemPrompt: "Be brief." });
  const page = await app.signIn("dee", ["designer"], "designer/refund");
  await nodeAt(page, "start").click();
  await button(page, "Try review earlier").click();
  await nodeAt(page, "review").click();
  await button(page, "Add a second stage of approvers").click();
  await control(page, "Role").last().fill("finance");
  await checksShow(page, "1 person with the role manager, then 1 person with the role finance");
  await expectSound(page, "designer-stages");
  await button(page, "Add clerk").click();
  await button(page, "Add to Tools").click();
  await control(page, "Tool 1").selectOption("refund");
  await button(page, "Add to Tools").click();
  await control(page, "Form of Tool 2").selectOption({ label: "Graph" });
  await control(page, "Graph").fill("refund");
  await expectSound(page, "designer-agent");
  const draft = await savedDraft(app, page, "refund");
  expect([draft.edges[0].target, draft.nodes[1].config.stages, draft.nodes.at(-1).config]).toEqual([
    "review",
    [{ role: "manager" }, { role: "finance" }],
    { profile: "clerk", tools: ["refund", { graph: "refund" }] },
  ]);
  for (const { displayName } of (await app.admin.catalog()).kinds) {
    await button(page, `Add ${displayName}`).click();
    await details(page).getByRole("heading", { name: displayName, exact: true }).waitFor();
  }
});

test("two editors cannot overwrite each other unawares, and edits outlast a restart", async () => {
  const app = await startConsole();
  const page = await app.signIn("dee", ["designer"], "designer/refund");
  const theirs = async (label, revision) =>
    app.as("don", "designer").drafts.save("refund", { graph: { ...refundGraph(), label }, revision });
  const stored = async () => (await app.admin.drafts.get("refund")).graph.label;
  await control(page, "Label").waitFor();
  await theirs("Don's", 0);
  await control(page, "Label").fill("Dee's");
  await shows(page, "don saved this draft while you had it open");
  await expectSound(page, "designer-conflict");
  await button(page, "Load theirs").click();
  expect([await control(page, "Label").inputValue(), await stored()]).toEqual(["Don's", "Don's"]);
  await theirs("Don's second", 1);
  await button(page, "Undo").click();
  await button(page, "Replace theirs with mine").click();
  await expect.poll(stored).toBe("Dee's");

  await app.stop();
  await control(page, "Label").fill("Written offline");
  await shows(page, "The draft is not saved.");
  await app.start();
  await expect.poll(stored).toBe("Written offline");
  await checksShow(page, "Ready to publish");
});

test("a draft that cannot be drawn is mended as text", async () => {
  const app = await startConsole();
  await app.admin.drafts.save("odd", { graph: { nodes: [7] } });
  const page = await app.signIn("dee", ["designer"], "designer/odd");
  await shows(page, "nodes[0] must be an object.");
  await page.getByLabel("The graph as JSON").fill('{ "id": "odd", "nodes": [{ "id": "a", "type": "end" }] }');
  await button(page, "Save and draw it").click();
  await nodeAt(page, "a").waitFor();
});

test("with 300 nodes, dragging one and typing in one redraw nothing else", async () => {
  const app = await startConsole();
  const steps = Array.from({ length: 298 }, (_, index) => node(`s${index}`, "set", { values: { count: index } }));
  const nodes = [node("start", "start"), ...steps, node("done", "end")];
  const graph = {
    id: "large",
    nodes,
    edges: edges(...nodes.slice(1).map(({ id }, index) => `${nodes[index].id} -> ${id}`)),
  };
  await app.admin.drafts.save("large", { graph });
  const page = await app.signIn("dee", ["designer"], "designer/large");
  await nodeAt(page, "s1").click();
  await page.evaluate(() => {
    window.redrawn = new Set();
    new MutationObserver((records) => {
      for (const { target } of records)
        window.redrawn.add(
          (target.closest ? target : target.parentElement)?.closest(".react-flow__node, .react-flow__edge")?.dataset.id,
        );
    }).observe(document.querySelector(".react-flow__viewport"), {
      subtree: true,
      attributes: true,
      childList: true,
      characterData: true,
    });
  });
  const from = await middleOf(nodeAt(page, "s1"));
  await dragMouse(page, from, { x: from.x + 220, y: from.y });
  await control(page, "Label").pressSequentially("Second step");
  expect((await savedDraft(app, page, "large")).nodes[2].label).toBe("Second step");
  expect(await page.evaluate(() => [...window.redrawn].filter(Boolean).sort())).toEqual(["s0->s1", "s1", "s1->s2"]);
  await page.getByLabel("Find a node").fill("s250");
  await page.keyboard.press("Enter");
  await expect.poll(() => page.evaluate(() => document.activeElement.dataset.id)).toBe("s250");
});

test("a version from elsewhere is pointed out until it is dealt with, and stops a publish that has not seen it", async () => {
  const app = await startConsole();
  await app.admin.drafts.save("refund", { graph: { ...refundGraph(), label: "Mine" } });
  await app.admin.graphs.publish(refundGraph({ threshold: 90 }));
  const page = await app.signIn("dee", ["designer"], "designer/refund");
  await control(page, "Label").fill("Still mine");
  await expect.poll(async () => (await app.admin.drafts.get("refund")).graph.label).toBe("Still mine");
  await page.reload();
  await shows(page, "root published version 2 after this draft was begun.");
  await button(page, "Keep the draft").click();
  await expect.poll(async () => (await app.admin.drafts.get("refund")).basedOn).toBe(2);

  await button(page, "Publish").click();
  await page.getByLabel("I mean to remove or weaken these gates").check();
  await page.route(/expectedVersion=2/, async (route) => {
    await app.admin.graphs.publish(refundGraph({ gate: { quorum: 2 } }));
    await route.continue();
  });
  await button(page, "Publish version 3").click();
  await shows(page, "Version 3 is newer than what this draft began from");
  await page.getByLabel("I mean to remove or weaken these gates").check();
  await button(page, "Publish version 4").click();
  await expect.poll(async () => (await app.admin.drafts.get("refund")).basedOn).toBe(4);
});

test("a renamed field stays wired, Escape leaves a field, and wrong files are named for what they are", async () => {
  const app = await startConsole({ tools: { "help.search": { run: async () => [] } } });
  const page = await app.signIn("dee", ["designer"], "designer/refund");
  await openPanel(page, "Fields");
  await details(page).getByText("amount", { exact: true }).click();
  await control(page, "Name").fill("total");
  await page.keyboard.press("Enter");
  const { nodes } = await savedDraft(app, page, "refund");
  expect([nodes[2].config.args.amount, (await app.admin.drafts.get("refund")).ok]).toEqual(["{{ total }}", true]);

  await button(page, "Add Parallel lanes").click();
  await button(page, "Add Retrieval").click();
  await control(page, "Collection").selectOption("help");
  await control(page, "Label").press("Escape");
  await page.keyboard.press("Control+d");
  await nodeAt(page, "retrieval2").waitFor();
  expect((await savedDraft(app, page, "refund")).nodes.at(-1)).toEqual({
    id: "retrieval2",
    type: "retrieval",
    config: { collection: "help" },
  });

  const buffer = Buffer.from(JSON.stringify(await app.admin.workspace.export()));
  await page.locator("input[type=file]").setInputFiles({ name: "all.json", mimeType: "application/json", buffer });
  await shows(page, "all.json is a workspace, not one graph.");
  await button(page, "Dismiss").click();
  expect(await page.getByText("all.json").count()).toBe(0);
});
