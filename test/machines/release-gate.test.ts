import { expect, test } from "vitest";
import config, { releaseGateConfig } from "../../machines/release-gate.config.mjs";
import { validateGraph } from "../../src/index.ts";
import { HOUR, SECOND } from "../support/clock.ts";
import { refusal } from "../support/engine.ts";
import { readExample, startExample } from "./support.ts";

async function release(version = "2.0") {
  const app = await startExample(releaseGateConfig, "release-gate");
  const run = await app.start({ service: "api", version });
  return {
    ...app,
    run,
    report: (payload) => app.as("ci", "operator").runs.signal(run.id, "ci", payload),
    review: (decision) => app.decide(run, app.as("r1", "release-manager"), decision),
    actions: () => app.ledger().map(({ action, percent }) => percent ?? action),
  };
}

test("the graph has no diagnostic", () => {
  expect(validateGraph(readExample("release-gate"), config)).toEqual({ ok: true, diagnostics: [] });
});

test("a release waits for CI, then for approval, and soaks before it takes all traffic", async () => {
  const { run, report, review, actions, pending, pass, settled } = await release();
  expect((await refusal(report({ passed: "yes" }))).code).toBe("invalid_input");
  expect(await pending(run)).toEqual([]);
  await report({ passed: true });
  expect((await pending(run))[0].calls.map(({ args }) => args.percent)).toEqual([10, 100]);
  expect(actions()).toEqual([]);

  await review("approve");
  await pass(599 * SECOND);
  expect(actions()).toEqual([10]);
  await pass(SECOND);
  expect([(await settled(run)).outcome, actions()]).toEqual(["released", [10, 100]]);
});

test("an unhealthy canary is rolled back and never promoted", async () => {
  const { run, report, review, actions, pass, settled } = await release("2.0-broken");
  await report({ passed: true });
  await review({ decision: "approve", edits: { soakSeconds: 5 } });
  await pass(5 * SECOND);
  expect(await settled(run)).toMatchObject({
    outcome: "rolledBack",
    output: { reason: "api 2.0-broken is unhealthy." },
  });
  expect(actions()).toEqual([10, "rollBack"]);
});

test("a rollout that outlasts its hour, as when no server was running, is rolled back", async () => {
  const { run, report, review, actions, pass, settled } = await release();
  await report({ passed: true });
  await review("approve");
  await pass(2 * HOUR);
  expect(await settled(run)).toMatchObject({ outcome: "rolledBack", output: { reason: "The rollout took too long." } });
  expect(actions()).toEqual([10, "rollBack"]);
});

test.each([
  ["notBuilt", (app) => app.report({ passed: false })],
  ["notBuilt", (app) => app.pass(2 * HOUR)],
  ["declined", (app) => app.report({ passed: true }).then(() => app.review("reject"))],
])("a release that ends as %s deploys nothing (%#)", async (outcome, act) => {
  const app = await release();
  await act(app);
  expect([(await app.settled(app.run)).outcome, app.actions()]).toEqual([outcome, []]);
});
