import { expect, test } from "vitest";
import { ToolError } from "../../src/index.ts";
import {
  chain,
  countingGraph,
  field,
  lineGraph,
  mapGraph,
  node,
  recordingTool,
  refundGraph,
  refundTool,
} from "../support/graphs.ts";
import { button, expectSound, heading, link, region, shows, startConsole } from "./support.ts";

const marked = (page, label) =>
  region(page, "Diagram").getByLabel(label, { exact: true }).waitFor({ state: "attached" });

test("a run started from the form is followed live, across a restart, and can then be replayed", async () => {
  const app = await startConsole();
  await app.admin.users.create({ id: "mia", roles: ["manager"] });
  const page = await app.signIn("ray", ["requester"], "runs");
  await link(page, "Start a run").click();
  await page.getByLabel("Order id").fill("A1");
  await page.getByLabel("Amount").fill("250");
  await button(page, "Start").click();
  await marked(page, "review: Waiting");
  await shows(page, "amount = 250 > 100");

  await app.stop();
  await shows(page, "Reconnecting");
  await app.start();
  const [{ id }] = (await app.admin.approvals.list()).items;
  await app
    .as("mia", "manager")
    .approvals.decide(id, { decision: "approve", edits: { amount: 200 }, comment: "Less shipping" });
  await marked(page, "paid: Done");
  await shows(page, "Step 3 of 3");
  await page.getByText("Called refund").click();
  await shows(page, "Idempotency key");
  await expectSound(page, "run");

  await link(page, "State").click();
  await button(page, "Previous step").click();
  await marked(page, "pay: Running");
  await marked(page, "paid");
  expect(await region(page, "Changes").locator("del, ins").allInnerTexts()).toEqual(["250", "200"]);
  await expectSound(page, "run-state");
  await page.waitForURL(/step=2/);
  await page.reload();
  await page.getByRole("slider").press("Home");
  await marked(page, "review: Waiting");
  await button(page, "Play").click();
  await shows(page, "Step 3 of 3");
  await button(page, "Play").waitFor();
});

test("the form has a typed field for each kind of value", async () => {
  const app = await startConsole();
  const items = {
    type: "object",
    properties: { what: { type: "string" }, count: { type: "integer", minimum: 1 } },
    required: ["what"],
  };
  const fields = [
    field("lines", "array", { required: true, schema: { items }, description: "What is being bought." }),
    field("isUrgent", "boolean"),
    field("size", "string", { enum: ["small", "large"], default: "small" }),
    field("extra", "object"),
    field("secret", "string", { internal: true }),
  ];
  await app.admin.graphs.publish(chain("typed", fields));
  const page = await app.signIn("ray", ["requester"], "runs/new?graph=typed");
  for (const what of ["pens", "ink"]) {
    await button(page, "Add to Lines").click();
    await page.getByLabel("What").last().fill(what);
  }
  await page.getByLabel("Count").last().fill("0");
  await shows(page, "Enter 1 or more.");
  await expectSound(page, "start");
  await page.getByLabel("Count").last().fill("2");
  await button(page, "Remove Lines 1").click();
  await page.getByLabel("Is urgent").selectOption("No");
  await page.getByLabel("Extra").fill('{ "a": [9007199254740993] }');
  await shows(page, "cannot be held exactly");
  await page.getByLabel("Extra").fill('{ "a": [1] }');
  expect(await page.getByLabel("Secret").count()).toBe(0);
  await button(page, "Start").click();
  await shows(page, "Completed");
  const [{ id }] = (await app.admin.runs.list()).items;
  expect((await app.admin.runs.get(id)).state).toMatchObject({
    lines: [{ what: "ink", count: 2 }],
    isUrgent: false,
    size: "small",
    extra: { a: [1] },
  });
});

test("a long run can be scrubbed to any step, with only the steps near it on the page", async () => {
  const app = await startConsole({ tools: { tick: { run: async () => ({}) } } });
  await app.admin.graphs.publish(countingGraph());
  const run = await app.admin.runs.start({ graph: "counting", input: { until: 1100 } }, { wait: 120 });
  const page = await app.signIn("ada", ["auditor"], `runs/${run.id}`);
  await shows(page, "Step 1,101 of 1,101");
  expect(await page.locator(".timeline-step").count()).toBeLessThanOrEqual(20);
  await link(page, "State").click();
  for (const step of [777, 50, 1001]) {
    await page.getByRole("slider").fill(String(step));
    await expect
      .poll(() => region(page, "Changes").locator("ins").first().innerText())
      .toBe((step - 1).toLocaleString("en-US"));
  }
});

test("a failed node shows its cause, with retry beside it for an operator", async () => {
  const flaky = recordingTool({
    run: async (_, __, count) => count > 1 || Promise.reject(new ToolError("The bank is closed.")),
  });
  const app = await startConsole({ tools: { send: flaky.tool } });
  await app.admin.graphs.publish(chain("transfer", [], node("send", "tool", { tool: "send" })));
  const run = await app.as("ray", "requester").runs.start({ graph: "transfer" }, { wait: 30 });
  const ray = await app.signIn("ray", ["requester"], `runs/${run.id}`);
  await shows(ray, "An operator can retry it.");

  const page = await app.signIn("otto", ["operator"], `runs/${run.id}`);
  await marked(page, "send: Failed");
  await expectSound(page, "run-failed");
  await button(page.getByRole("alert").filter({ hasText: "The bank is closed." }), "Retry").click();
  await marked(page, "send: Done");
  await marked(ray, "send: Done");
});

test("a payment whose outcome is unknown has no plain retry, and is settled by saying what happened", async () => {
  const silent = refundTool({ timeout: "10ms", run: () => new Promise(() => {}) });
  const app = await startConsole({ tools: { refund: silent.tool } });
  const run = await app.admin.runs.start({ graph: "refund", input: { orderId: "A1", amount: 50 } }, { wait: 30 });
  const page = await app.signIn("otto", ["operator"], `runs/${run.id}`);
  await button(page, "Say what happened…").click();
  expect(await button(page, "Retry").count()).toBe(0);
  await page.getByLabel("It took effect").check();
  await page.getByLabel("Its result").fill('{ "id": "re_1" }');
  await expectSound(page, "run-unknown");
  await button(page, "Record it").click();
  await marked(page, "paid: Done");
  expect(silent.calls).toHaveLength(1);
});

test("child runs link both ways, and a run can be cancelled", async () => {
  const app = await startConsole();
  for (const graph of [lineGraph(), mapGraph()]) await app.admin.graphs.publish(graph);
  const run = await app
    .as("ray", "requester")
    .runs.start({ graph: "batch", input: { amounts: [50, 500] } }, { wait: 30 });
  const page = await app.signIn("ray", ["requester"], `runs/${run.id}`);
  await link(page, "Child runs").click();
  await shows(page, "At review");
  await expectSound(page, "run-children");
  await page.locator("li", { hasText: "At review" }).getByRole("link").click();
  await heading(page, "line").waitFor();
  await link(page, "Parent run").click();
  await button(page, "Only each").click();
  await button(page, "Cancel run…").click();
  await button(page, "Cancel the run").click();
  await marked(page, "each: Stopped");

  await link(page.getByRole("banner"), "Runs").click();
  await page.getByLabel("Status").selectOption("Cancelled");
  await page.getByLabel("Graph").selectOption("line");
  await page.reload();
  await expect
    .poll(() => page.locator("tbody tr").allInnerTexts())
    .toEqual([expect.stringMatching(/line.*Cancelled/s)]);
});

test("a migrated run is replayed on the version that it had at each step", async () => {
  const app = await startConsole();
  const { runId } = await app.ask("A1");
  const renamed = refundGraph();
  renamed.nodes[1].label = "Second look";
  await app.admin.graphs.publish(renamed);
  await app.admin.runs.migrate(runId, { version: 2 });
  const page = await app.signIn("mia", ["manager"], `runs/${runId}`);
  await marked(page, "Second look: Waiting");
  await button(page, "Previous step").click();
  await marked(page, "review: Waiting");
});

test("a step that comes between reading the run and reading its steps is not missed", async () => {
  const app = await startConsole();
  await app.admin.graphs.publish(refundGraph({ gate: { quorum: 2 } }));
  const { id, runId } = await app.ask("A1");
  const page = await app.signIn("mia", ["manager"], "runs");
  const voteMeanwhile = async (route) => {
    await app.as("max", "manager").approvals.decide(id, { decision: "approve" });
    await route.continue();
  };
  await page.route("**/steps?*", voteMeanwhile, { times: 1 });
  await page.goto(`${app.url}/#/runs/${runId}`);
  await shows(page, "max approved");
});
