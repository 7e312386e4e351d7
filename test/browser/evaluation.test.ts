import { expect, test } from "vitest";
import { refundGraph, refundTool } from "../support/graphs.ts";
import { button, expectSound, link, region, shows, startConsole } from "./support.ts";

const CSV = "id;orderId;amount;decision.review;reference.outcome\nlow;A;5;;paid\nmid;B;80;reject;paid\n";

test("a dataset is imported, scored, and compared with a draft that regresses", async () => {
  const app = await startConsole();
  await app.admin.drafts.save("refund", { graph: refundGraph({ threshold: 50 }) });
  const page = await app.signIn("dee", ["designer"], "evaluation");
  await button(page, "Import a dataset").click();
  const upload = (text) =>
    page.getByLabel("File").setInputFiles({ name: "cases.csv", mimeType: "text/csv", buffer: Buffer.from(text) });
  await upload(CSV.replace("80", "eighty"));
  await page.getByLabel("Graph").selectOption("refund");
  await button(page, "Import").click();
  await shows(page, 'line 3, column 3: amount is "eighty"');
  await upload(CSV);
  await button(page, "Import").click();
  await shows(region(page, "Examples"), "mid");
  await expectSound(page, "dataset");

  const start = async (label, isDraft) => {
    await button(page, "Start an experiment…").click();
    await page.getByLabel("Label").fill(label);
    await page.getByLabel("Use its draft").setChecked(isDraft);
    await button(page, "Start").click();
    await region(page, "Scores").waitFor();
  };
  await start("live", false);
  await link(page, "version 1 of cases").click();
  await start("stricter", true);
  await page.getByLabel("Compare with").selectOption({ label: "live: refund, version 1" });
  await shows(page, "1 of 2 shared examples regressed");
  await shows(region(page, "Comparison"), "outcome regressed: 1.00 to 0.00");
  await expectSound(page, "experiment");
  expect(app.refunds).toEqual([]);
});

test("a run is rated and added to a dataset, and publishing shows that it would skip its gate", async () => {
  const app = await startConsole({
    tools: { refund: refundTool({ approval: { role: "manager", when: "amount > 900" } }).tool },
  });
  const { id, runId } = await app.ask("A1");
  await app.as("mia", "manager").approvals.decide(id, { decision: "approve" }, { wait: 30 });
  const page = await app.signIn("dee", ["designer", "auditor"], `runs/${runId}`);
  await button(page, "Feedback…").click();
  await page.getByLabel("Poor").check();
  await button(page, "Save").click();
  await shows(page, "Feedback saved");
  await button(page, "Add to dataset…").click();
  await button(page, "Add").click();
  await shows(page, "Added to refund");
  expect((await app.admin.feedback.get(runId)).items).toMatchObject([{ user: "dee", score: 0 }]);
  expect((await app.admin.datasets.examples("refund")).items).toMatchObject([
    { id: runId, reference: { outcome: "paid" } },
  ]);

  await app.admin.drafts.save("refund", { graph: refundGraph({ threshold: 500 }) });
  await page.goto(`${app.url}/#/designer/refund`);
  await button(page, "Publish").click();
  await shows(page.getByRole("dialog"), "1 of 1 runs would no longer need approval.");
  await page.getByText("Which runs").click();
  await expectSound(page, "backtest");
});
