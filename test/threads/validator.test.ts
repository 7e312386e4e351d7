import { cpSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { withinAllowance } from "../../schemas/allowance.ts";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { validateGraph } from "../../src/index.ts";
import { ThreadedValidator } from "../../src/threads/validator.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { chain, field, lineGraph, node, parentGraph, refundGraph, refundTool } from "../support/graphs.ts";
import { ROOT, scratchFolder, startNode } from "../support/process.ts";

const tools = { refund: refundTool().tool };
const range = (length) => Array.from({ length }, (_, index) => index);
/** Too long to be tried inline, and otherwise the same. */
const padded = (graph) => ({ ...graph, layout: { padding: "x".repeat(50_000) } });
const BUILT = pathToFileURL(join(ROOT, "dist/src/threads/validator.js")).href;

function startValidator(options = {}, limits = {}) {
  const warnings = [];
  const validator = new ThreadedValidator(
    { warn: (_fields, text) => warnings.push(text) },
    { moduleUrl: BUILT, ...options },
  );
  onTestFinished(() => validator.close());
  const setting = { catalog: { tools: new Map(), models: new Map() }, limits: { ...DEFAULT_LIMITS, ...limits } };
  const check = (graph = padded(chain("a", [])), ticket = { tenant: "a" }) =>
    validator.perform({ name: "check", input: { graph, profiles: {} }, setting }, ticket);
  return { validator, check, warnings };
}

/** A stand-in for the thread's code. */
function programThat(answers) {
  const entry = join(scratchFolder(), "validation-worker.cjs");
  const lines = [
    'const { parentPort: port, threadId } = require("node:worker_threads");',
    'port.postMessage("ready");',
  ];
  writeFileSync(entry, `${lines.join("\n")} port.on("message", ({ input }) => { ${answers} });`);
  return pathToFileURL(entry).href;
}

test("every answer is the same from the thread as it is inline", async () => {
  const answers = async (shape) => {
    const app = await startEngine({ tools });
    const { graphs, drafts, runs, workspace } = app.admin;
    await graphs.publish(shape(lineGraph()));
    const run = await app.run(shape(refundGraph()), { orderId: "A", amount: 500 });
    const [bypassed, weaker] = [refundGraph({ threshold: 200 }), refundGraph({ gate: { expiresIn: "9 days" } })];
    return [
      await graphs.validate(shape(bypassed)),
      await graphs.validate(shape(parentGraph("parent", "line", { input: { orderId: 1 } }))),
      await graphs.analyze(shape(refundGraph())),
      await graphs.compare({ graph: shape(weaker) }),
      (await drafts.save("refund", { graph: shape(bypassed) })).diagnostics,
      await graphs.publish(shape(weaker)),
      (await runs.migrate(run.id, { version: 2 })).graphVersion,
      await graphs.publish(shape(parentGraph("parent", "line"))),
      (await graphs.get("parent")).pins,
      await (await startEngine({ tools })).admin.workspace.import(await workspace.export()),
    ];
  };
  const inline = await answers((graph) => graph);
  expect(inline[0].diagnostics[0].code).toBe("approval_required");
  expect(await answers(padded)).toEqual(inline);
});

test.each([
  ["patterns", range(30).map((n) => field(`f${n}`, "string", { schema: { pattern: `(a{40}){${n + 20}}` } })), []],
  ["schemas", range(100).map((n) => field(`f${n}`, "object", { schema: { required: [`a${n}`] } })), []],
  [
    "misspellings",
    range(90).map((n) => field("step".repeat(12) + n, "number")),
    range(90).map((n) => node(`n${n}`, "set", { values: { [`${"step".repeat(12)}x${n}`]: 1 } })),
  ],
  ["faults", Array(4000).fill({}), []],
])("a short graph with costly %s goes to the thread, and an ordinary one does not", async (_what, fields, nodes) => {
  const { check } = startValidator({ moduleUrl: programThat('port.postMessage("from the thread")') });
  expect(JSON.stringify(chain("a", fields, ...nodes)).length).toBeLessThan(25_000);
  expect(await check(chain("a", fields, ...nodes))).toBe("from the thread");
  expect(await check(chain("a", []))).toMatchObject({ ok: true });
});

test("an attempt that is given up, at whatever point, leaves nothing behind that changes the next", () => {
  const fields = [field("code", "string", { schema: { pattern: "^a+$" } })];
  const graph = chain("a", fields, node("set", "set", { values: { code: "b" } }), ...refundGraph().nodes.slice(2, 3));
  graph.nodes[2].config = { tool: "refund", args: { orderId: 1, amount: 500 } };
  const expected = validateGraph(structuredClone(graph), { tools });
  for (let allowance = 0; !withinAllowance(allowance, () => validateGraph(graph, { tools })); allowance += 1000) {
    expect(validateGraph(graph, { tools })).toEqual(expected);
  }
});

test("a graph that takes too long is told the limit, and its draft is kept", async () => {
  const { admin } = await startEngine({ limits: { maxValidationMs: 1 } });
  const graph = chain("long", [], ...range(1900).map((index) => node(`n${index}`, "router")));
  expect(await admin.drafts.save("long", { graph })).toMatchObject({
    revision: 1,
    diagnostics: [{ code: "limit_exceeded", message: expect.stringContaining("limit maxValidationMs") }],
  });
});

test.each([
  ["maxValidationMs", "for (;;);", { maxValidationMs: 2000 }],
  ["maxValidationHeapBytes", "for (const all = []; ; ) all.push([{}, {}]);", { maxValidationHeapBytes: 2 ** 24 }],
])("past %s the thread is ended, and the next task gets another", async (name, runaway, limits) => {
  const moduleUrl = programThat(`if (input.graph.id === "bad") ${runaway} port.postMessage("done")`);
  const { check } = startValidator({ moduleUrl }, limits);
  const [bad, next] = [check(padded({ id: "bad" })), check()];
  expect((await refusal(bad)).message).toContain(`limit ${name}`);
  expect(await next).toBe("done");
});

test("a tenant's queue is bounded, and does not hold up other tenants or runs", async () => {
  const { check } = startValidator();
  const order = [];
  const queue = (tenant, isOwed = false) => check(undefined, { tenant, isOwed }).then(() => order.push(tenant));
  const tasks = range(17).map(() => queue("busy"));
  const refused = refusal(queue("busy"));
  await Promise.all([...tasks, queue("busy", true), queue("quiet")]);
  expect(await refused).toMatchObject({ code: "rate_limited", retryAfterSeconds: 5 });
  expect([order.indexOf("quiet"), order.length]).toEqual([1, 19]);
});

test("an idle thread ends, and closing refuses what is under way or waiting", async () => {
  const { check, validator } = startValidator({ moduleUrl: programThat("port.postMessage(threadId)"), idleMs: 0 });
  const [first, second] = await Promise.all([check(), check()]);
  expect(second).toBe(first);
  // Timers fire in order, so the idle one has by then.
  await new Promise((resolve) => setTimeout(resolve));
  expect(await check()).not.toBe(first);

  const pending = [check(), check()].map(refusal);
  await validator.close();
  for (const error of await Promise.all([...pending, refusal(check())])) expect(error.code).toBe("unavailable");
});

test("the built package uses its thread, lets the process end, and does without it if the file is lost", async () => {
  const cwd = scratchFolder();
  for (const part of ["dist/src", "dist/schemas", "migrations", "package.json"]) {
    cpSync(join(ROOT, part), join(cwd, part), { recursive: true });
  }
  symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"), "junction");
  writeFileSync(join(cwd, "graph.json"), JSON.stringify(padded(chain("a", []))));
  const script = `import { readFileSync } from "node:fs";
    import { createEngine } from "countersign";
    process.on("worker", (worker) => worker.once("message", () => console.log("thread")));
    const engine = await createEngine({ db: ":memory:", worker: "none" });
    const { graphs } = engine.as({ user: "u1", roles: ["admin"] });
    for (const _ of [1, 2]) console.log((await graphs.validate(JSON.parse(readFileSync("graph.json")))).ok);`;
  const run = () => startNode(["--input-type=module", "--eval", script], { cwd }).exited;

  expect(await run()).toEqual({ code: 0, stdout: "thread\ntrue\ntrue\n", stderr: "" });
  rmSync(join(cwd, "dist/src/threads/validation-worker.js"));
  const { stderr, ...without } = await run();
  expect(without).toEqual({ code: 0, stdout: "true\ntrue\n" });
  expect(stderr.match(/thread cannot start/g)).toHaveLength(1);
});
