import { expect, test } from "vitest";
import { field, refundGraph } from "../support/graphs.ts";
import { button, expectSound, region, shows, startConsole } from "./support.ts";

async function ask(app, graph, fields, input) {
  await app.admin.graphs.publish({ ...graph, stateSchema: [...graph.stateSchema, ...fields] });
  const { runs } = app.as("ray", "requester");
  const run = await runs.start({ graph: "refund", input: { orderId: "A1", amount: 250, ...input } });
  return (await app.admin.approvals.list({ runId: run.id })).items[0];
}

test("an edit is refused if it no longer makes the call that was previewed", async () => {
  const app = await startConsole();
  const args = { orderId: "{{ amount > 200 ? orderId : other }}", amount: "{{ amount }}" };
  const { runId } = await ask(app, refundGraph({ pay: { args } }), [field("other", "string", { required: true })], {
    other: "SEEN",
  });
  const page = await app.signIn("mia", ["manager"]);
  await button(page, "Edit values").click();
  await page.getByLabel("Amount", { exact: true }).fill("150");
  await shows(region(page, "Your changes"), "SEEN");
  await app.admin.runs.correct(runId, { state: { other: "LATER" } });

  await button(page, "Approve with changes").click();
  await shows(page, "no longer give what was previewed");
  await shows(region(page, "Your changes"), "LATER");
  expect(app.refunds).toEqual([]);
  await button(page, "Approve with changes").click();
  await expect.poll(() => app.refunds.map(({ args }) => args)).toEqual([{ orderId: "LATER", amount: 150 }]);
});

test("hidden characters, long lists and a colleague's edit outside the calls are shown, alone and in bulk", async () => {
  const app = await startConsole();
  const graph = refundGraph({ gate: { quorum: 2, editable: ["amount", "payees"] } });
  const { id } = await ask(app, graph, [field("payees", "array")], { orderId: "A\u200d1\u3164\u{e0101}" });
  const page = await app.signIn("mia", ["manager"], "runs");
  const payees = Array.from({ length: 101 }, (_, index) => `Payee ${index + 1}`);
  await app.as("max", "manager").approvals.decide(id, { decision: "approve", edits: { payees } });
  await page.goto(`${app.url}/#/inbox`);
  const expectAll = async (scope) => {
    for (const text of ["AU+200D1U+3164U+E0101", "Values under review", "Payee 101"]) await shows(scope, text);
  };
  await expectAll(region(page, "Request"));
  await expectSound(page, "inbox-values");

  await page.getByLabel("Select all on this page").check();
  await button(page, "Approve…").click();
  await expectAll(page.getByRole("dialog"));
});
