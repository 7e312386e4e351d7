import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { refundGraph } from "../support/graphs.ts";
import { cli, cliJson, scratchFolder, startCli } from "../support/process.ts";
import { GATED, START, serveEngine } from "../support/server.ts";

const CONFIG = `export default {
  graphs: ["refund.json"],
  tools: { refund: { approval: { role: "manager", when: "amount > 100" }, run: () => ({}) } },
};`;

test("eval gates a draft against a baseline, writes JUnit, and publishes no edited file", async () => {
  const here = { cwd: scratchFolder() };
  const write = (name, text) => writeFileSync(join(here.cwd, name), text);
  write("countersign.config.mjs", CONFIG);
  write("refund.json", JSON.stringify(refundGraph()));
  write("my cases.csv", "id,orderId,amount,decision.review,reference.outcome\nlow,A,5,,paid\n<mid>,B,80,reject,paid\n");
  const baseline = await cliJson(["eval", "my cases.csv", "--graph", "refund", "--fail-below", "1"], here);
  expect(baseline.summary.unreached.nodes).toEqual(["review", "declined"]);

  write("refund.json", JSON.stringify(refundGraph({ threshold: 50 })));
  const flags = [
    "--graph",
    "refund.json",
    "--baseline",
    baseline.id,
    "--junit",
    "out/junit.xml",
    "--fail-below",
    "0.9",
  ];
  const { code, stdout, stderr } = await cli(["eval", "my-cases", ...flags], here);
  expect([code, stderr]).toEqual([1, expect.stringContaining("The mean of outcome is 0.5, which is below 0.9.")]);
  expect(stdout).toMatch(/<mid> +outcome +1\.00 +0\.00 +REGRESSED/);
  expect(readFileSync(join(here.cwd, "out/junit.xml"), "utf8")).toMatch(
    /tests="2" failures="1" errors="0".*name="&#60;mid&#62;".*<failure /s,
  );
  expect(await cliJson(["publish", "refund.json"], here)).toMatchObject({ version: 2, created: true });
});

test("feedback, datasets, experiments and a backtest work through a server", async () => {
  const { url, engine, signUp, pausedRun } = await serveEngine();
  const here = {
    cwd: scratchFolder(),
    env: { COUNTERSIGN_URL: url, COUNTERSIGN_KEY: (await signUp("u9", ["admin"])).key },
  };
  const { run, approve } = await pausedRun();
  await approve();
  await engine.settle();
  await cliJson(["feedback", run.id, "--score", "0"], here);
  const added = await cliJson(["datasets", "add", "poor", "--graph", START.graph, "--filter", "poorly_rated"], here);
  expect(added.added).toEqual([run.id]);
  const unscored = await cli(["eval", "poor", "--fail-below", "0.5"], here);
  expect([unscored.code, unscored.stderr]).toEqual([1, expect.stringContaining("Nothing was scored.")]);
  expect((await cli(["experiments"], here)).stdout).toMatch(/poor v1 +completed/);
  writeFileSync(join(here.cwd, "draft.json"), JSON.stringify(GATED));
  expect((await cli(["backtest", "draft.json"], here)).stdout).toContain("1 of 1 runs would go the same way.");
});

test("eval counts its cases as they end, names untaken edges, and fails on an evaluator that scored nothing", async () => {
  const cwd = scratchFolder();
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  // The second case cannot be scored until this test has seen the first one counted.
  const held = `evaluators: { held: async ({ input }) => {
    while (input.amount === 6 && !existsSync("go")) await setTimeout(20);
    return true;
  } },`;
  const imports = 'import { existsSync } from "node:fs"; import { setTimeout } from "node:timers/promises";';
  write("countersign.config.mjs", imports + CONFIG.replace("tools:", `${held} tools:`));
  write("refund.json", JSON.stringify(refundGraph()));
  write("cases.csv", "orderId,amount,reference.outcome\nA,5,paid\nB,6,paid\n");
  expect(await cli(["eval", "cases.csv"], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--graph"),
  });

  const evaluators = JSON.stringify([
    { type: "function", name: "held" },
    { type: "exact", key: "end", actual: "outcome", expected: "reference.outcom" },
  ]);
  const command = startCli(
    ["eval", "cases.csv", "--graph", "refund", "--evaluators", evaluators, "--fail-below", "1"],
    { cwd },
  );
  await command.printed("stderr", /1 of 2 cases done\n/);
  write("go", "");
  const { code, stdout, stderr } = await command.exited;
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/1 of 2 cases done\n2 of 2 cases done\nfailed: end was scored in no case/),
  ]);
  expect(stdout).toMatch(/on cases v1.*review -> declined \(rejected\), review -> declined \(expired\)/s);
});
