import { expect, test } from "vitest";
import { jsonLines } from "../support/ledger.ts";
import { cli, cliJson, scratchFolder } from "../support/process.ts";
import { GATED, serveEngine } from "../support/server.ts";

async function operator() {
  const server = await serveEngine();
  const { key } = await server.signUp("olga", ["operator"]);
  return { ...server, options: { cwd: scratchFolder(), env: { COUNTERSIGN_URL: server.url, COUNTERSIGN_KEY: key } } };
}

test("a run is corrected, read at an earlier step, forked and compared with its fork", async () => {
  const { pausedRun, setup, engine, options } = await operator();
  const { run } = await pausedRun();
  const corrected = await cliJson(["runs", "correct", run.id, "--state", '{"amount":5}'], options);
  expect(corrected.state).toEqual({ amount: 5 });
  expect(await cliJson(["runs", "state", run.id, "--step", "1"], options)).toEqual({ amount: 250 });
  const [request] = (await setup.approvals.list({ runId: run.id, status: "pending" })).items;
  await engine.as({ user: "m1", roles: ["manager"] }).approvals.decide(request.id, { decision: "reject" });

  const fork = await cliJson(["runs", "fork", run.id, "--step", "1", "--state", '{"amount":7}'], options);
  expect(await setup.runs.compare(run.id, fork.id)).toMatchObject({
    left: { path: ["review", "declined"] },
    right: { path: ["review"] },
    shared: 1,
  });
  const { stdout } = await cli(["runs", "compare", run.id, fork.id], options);
  expect(stdout).toMatch(/then +declined\nstate\.amount +5 +7\n/);
});

test("migrate says why a run is refused, changes nothing on a dry run, and then moves them all", async () => {
  const { pausedRun, setup, options } = await operator();
  const runs = [(await pausedRun()).run, (await pausedRun()).run];
  await setup.graphs.publish(JSON.parse(JSON.stringify(GATED).replaceAll('"review"', '"signOff"')));
  const versions = () => Promise.all(runs.map(async ({ id }) => (await setup.runs.get(id)).graphVersion));
  const migrate = (...args) => cli(["runs", "migrate", "--to", "2", ...args], options);

  expect(await migrate(runs[0].id)).toMatchObject({ code: 1, stdout: expect.stringContaining("no_counterpart") });
  const all = ["--graph", "gated", "--map", "review=signOff"];
  expect(jsonLines((await migrate(...all, "--dry-run", "--json")).stdout)).toMatchObject([{ ok: true }, { ok: true }]);
  expect(await versions()).toEqual([1, 1]);
  expect(await migrate(...all)).toMatchObject({ code: 0, stderr: "2 moved, 0 refused.\n" });
  expect(await versions()).toEqual([2, 2]);
  expect(await migrate(runs[0].id, runs[1].id)).toMatchObject({ code: 1, stderr: "0 moved, 2 refused.\n" });
  expect((await migrate()).code).toBe(2);
});
