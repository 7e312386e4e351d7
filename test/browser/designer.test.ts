import { expect, test } from "vitest";
import { checksShow, control, details, dragEdge, dragIn, edgeAt, nodeAt, openPanel } from "./designer-support.ts";
import { button, expectSound, heading, link, region, shows, startConsole } from "./support.ts";

async function name(page, id, label = undefined) {
  await control(page, "Id").fill(id);
  await page.keyboard.press("Enter");
  if (label) await control(page, "Label").fill(label);
}

test("the refund flow is drawn from nothing, refused with a bypass, published, run, approved and replayed", async () => {
  const app = await startConsole();
  const page = await app.signIn("dee", ["designer", "requester"], "designer");
  await button(page, "New graph").click();
  await page.getByLabel("Id", { exact: true }).fill("refunds");
  await expectSound(page, "designer-new");
  await button(page, "Create").click();
  await heading(page, "An empty canvas").waitFor();

  await openPanel(page, "Fields");
  for (const [field, type] of Object.entries({ orderId: "Text", amount: "Number" })) {
    await control(page, "New field").fill(field);
    await control(page, "Its type").selectOption({ label: type });
    await button(page, "Add the field").click();
  }
  await dragIn(page, "Start", 330, 50);
  await dragIn(page, "Tool call", 200, 330);
  await name(page, "pay", "Pay the refund");
  await control(page, "Tool").selectOption("refund");
  await shows(details(page), "Needs 1 person with the role manager when amount > 100.");
  await control(page, "orderId").pressSequentially("{{ord");
  await details(page).getByRole("option", { name: "orderId" }).waitFor();
  await expectSound(page, "designer-suggestions");
  await page.keyboard.press("Enter");
  await button(page, "Fill from fields of the same name").click();
  await dragIn(page, "Approval", 480, 180);
  await name(page, "review", "Manager review");
  await control(page, "Title").fill("Refund {{ amount }} on {{ orderId }}");
  await control(page, "Role").fill("manager");
  await control(page, "Pay the refund").check();
  await dragIn(page, "End", 200, 450);
  await name(page, "paid");
  await dragIn(page, "End", 560, 340);
  await name(page, "declined");

  await dragEdge(page, "start", "done", "review");
  await dragEdge(page, "review", "approved", "pay");
  await dragEdge(page, "pay", "done", "paid");
  // The last edge is made with no pointer.
  await page.keyboard.press("/");
  await expect.poll(() => page.evaluate(() => document.activeElement.placeholder)).toBe("Find a node");
  await page.keyboard.type("manager\n");
  await control(page, "Go to").pressSequentially("declined");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await checksShow(page, "Pay the refund is protected by Manager review (1 person with the role manager).");
  await expectSound(page, "designer-proved");

  await dragEdge(page, "start", "done", "pay");
  await control(page, "Taken").selectOption("rule");
  await control(page, "Field").fill("amount");
  await control(page, "Comparison").selectOption({ label: "is at most" });
  await control(page, "Value").fill("500");
  await checksShow(page, /without that along start -> pay \(for example with amount/);
  const drawn = page.locator('.react-flow__edge:has([data-tone="danger"][data-marked="strong"])');
  expect(await drawn.evaluateAll((edges) => edges.map(({ dataset }) => dataset.id))).toEqual(["start->pay"]);
  await expectSound(page, "designer-bypass");
  await button(page, "Publish").click();
  await shows(page.getByRole("dialog"), "This graph cannot be published");
  expect(await button(page, "Publish version 1").count()).toBe(0);
  await button(page, "Back").click();

  await edgeAt(page, "start->pay").press("Delete");
  await checksShow(page, "Ready to publish");
  await button(page, "Publish").click();
  await button(page, "Publish version 1").click();
  await link(page, "Run version 1").waitFor();
  const { layout, ...content } = (await app.admin.graphs.get("refunds")).graph;
  expect(Object.values(layout.nodes).map(Object.keys)).toEqual(Array(5).fill(["x", "y"]));
  expect(content).toEqual({
    id: "refunds",
    stateSchema: [
      { name: "orderId", type: "string", required: true },
      { name: "amount", type: "number", required: true },
    ],
    nodes: [
      { id: "start", type: "start" },
      {
        id: "pay",
        type: "tool",
        label: "Pay the refund",
        config: { tool: "refund", args: { orderId: "{{ orderId }}", amount: "{{ amount }}" } },
      },
      {
        id: "review",
        type: "approval",
        label: "Manager review",
        config: { title: "Refund {{ amount }} on {{ orderId }}", role: "manager", covers: ["pay"] },
      },
      { id: "paid", type: "end" },
      { id: "declined", type: "end" },
    ],
    edges: [
      { source: "start", target: "review" },
      { source: "review", target: "pay", on: "approved" },
      { source: "pay", target: "paid" },
      { source: "review", target: "declined", on: "rejected" },
    ],
  });

  await link(page, "Run version 1").click();
  await page.getByLabel("Order id").fill("A1");
  await page.getByLabel("Amount").fill("250");
  await button(page, "Start").click();
  await link(page, "Refund 250 on A1").waitFor();
  const manager = await app.signIn("mia", ["manager"]);
  await button(manager, "Approve").click();
  await shows(page, "Completed");
  expect(app.refunds.map(({ args }) => args)).toEqual([{ orderId: "A1", amount: 250 }]);
  await expect.poll(() => nodeAt(page, "pay").getAttribute("aria-label")).toBe("Pay the refund: Done");
  await page.getByRole("slider").press("Home");
  await expect.poll(() => nodeAt(page, "review").getAttribute("aria-label")).toBe("Manager review: Waiting");
});

test("a trial runs on the canvas, with its designer as approver and as the sensitive tool", async () => {
  const app = await startConsole();
  const page = await app.signIn("dee", ["designer"], "designer/refund");
  await link(page, "Try").click();
  await control(page, "Order id").fill("A1");
  await control(page, "Amount").fill("250");
  await button(page, "Start the trial").click();
  await button(page, "Approve").waitFor();
  await expect.poll(() => nodeAt(page, "review").getAttribute("aria-label")).toBe("review: Waiting");
  expect(await button(page, "Add Start").isDisabled()).toBe(true);
  await expectSound(page, "designer-trial");
  await button(page, "Approve").click();
  await heading(page, "What would refund return?").waitFor();
  await control(page, "Result").fill('{ "reference": "R-77" }');
  await button(page, "Send answer").click();
  await shows(region(page, "Trial"), "Completed");
  await shows(region(page, "Trial"), "R-77");
  await expect.poll(() => nodeAt(page, "paid").getAttribute("aria-label")).toBe("paid: Done");
  expect([app.refunds, (await app.admin.drafts.list()).items]).toEqual([[], []]);
  await button(page, "Try again").click();
  expect([await control(page, "Amount").inputValue(), await button(page, "Add Start").isDisabled()]).toEqual([
    "250",
    false,
  ]);
});

test("publishing calls out a weakened gate, and an old version can be restored and the graph archived", async () => {
  const app = await startConsole();
  const { runId } = await app.ask("A1");
  const page = await app.signIn("dee", ["designer"], "designer/refund");
  await nodeAt(page, "review").click();
  await control(page, "orderId").check();
  await button(page, "Publish").click();
  await shows(page.getByRole("dialog"), 'The gate "review" now lets approvers change "orderId".');
  expect(await button(page, "Publish version 2").isDisabled()).toBe(true);
  await expectSound(page, "designer-publish");
  await page.getByLabel("I mean to remove or weaken these gates").check();
  await button(page, "Publish version 2").click();

  await openPanel(page, "Versions");
  await button(page, "Restore version 2").waitFor();
  await expectSound(page, "designer-versions");
  await button(page, "Restore version 1").click();
  await button(page, "Restore as the draft").click();
  const first = (await app.admin.graphs.get("refund", 1)).graph;
  await expect.poll(async () => (await app.admin.drafts.get("refund")).graph).toEqual(first);

  await button(page, "Archive").click();
  await button(page.getByRole("dialog"), "Archive").click();
  await shows(page, "This graph is archived");
  expect([(await app.admin.graphs.list()).items, (await app.admin.runs.get(runId)).status]).toEqual([[], "paused"]);
  await link(page, "All graphs").click();
  await link(page, "Archived").click();
  await link(page, "refund").waitFor();
  await expectSound(page, "designer-list");
  await link(page, "refund").click();
  await button(page, "Unarchive").click();
  await expect.poll(async () => (await app.admin.graphs.list()).items.length).toBe(1);
});
