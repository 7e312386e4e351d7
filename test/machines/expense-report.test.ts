import { expect, test } from "vitest";
import config, { expenseReportConfig } from "../../machines/expense-report.config.mjs";
import { validateGraph } from "../../src/index.ts";
import { DAY } from "../support/clock.ts";
import { readExample, startExample } from "./support.ts";

const linesOf = (amounts) => Object.entries(amounts).map(([purpose, amount]) => ({ purpose, amount }));

test("the graphs have no diagnostic", () => {
  const children = [readExample("expense-line")];
  for (const graph of [readExample("expense-report"), ...children]) {
    expect(validateGraph(graph, { ...config, children })).toEqual({ ok: true, diagnostics: [] });
  }
});

test("small lines are paid at once, and each large one has a request of its own", async () => {
  const app = await startExample(expenseReportConfig, "expense-report");
  const run = await app.start({ lines: linesOf({ flight: 900, taxi: 200, hotel: 450, dinner: 200.01, course: 700 }) });
  expect(app.ledger()).toMatchObject([{ employee: "u1", purpose: "taxi", amount: 200 }]);
  const requests = await app.pending(run);
  const decide = (purpose, decision) =>
    app.manager.approvals.decide(requests.find(({ title }) => title.endsWith(purpose)).id, decision, { wait: 30 });
  expect(requests).toHaveLength(4);

  await decide("hotel", { decision: "approve", edits: { amount: 300.1 } });
  expect(await app.pending(run)).toHaveLength(3);
  await decide("dinner", { decision: "reject" });
  await decide("flight", { decision: "approve" });
  await app.pass(14 * DAY);

  const { output } = await app.settled(run);
  expect([output.paid, output.lines.map(({ paid }) => paid)]).toEqual([1400.1, [900, 200, 300.1, 0, 0]]);
  expect(app.ledger().map(({ amount }) => amount)).toEqual([200, 300.1, 900]);
});

test("an empty report is settled with nothing paid", async () => {
  const app = await startExample(expenseReportConfig, "expense-report");
  expect(await app.start({ lines: [] })).toMatchObject({ outcome: "settled", output: { paid: 0, lines: [] } });
});
