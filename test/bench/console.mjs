// Times the inbox and replay, in the engine and in Chromium: `npm run bench -- console [requests] [steps]`.
import assert from "node:assert/strict";
import { graphs, withConsole } from "./browser.mjs";
import { describeMachine } from "./support.mjs";

const { countingGraph, refundGraph, refundTool } = graphs;

const [REQUESTS = 100_000, STEPS = 5000] = process.argv.slice(2).map(Number);
const REPEATS = 9;
const AT_ONCE = 200;

const rows = [];
/** The median of some repeats. CPU time is that of this process, which is the server. */
async function time(what, work, repeats = REPEATS) {
  const [times, cpuBefore] = [[], process.cpuUsage()];
  for (let repeat = 0; repeat < repeats; repeat++) {
    const startedAt = performance.now();
    await work(repeat);
    times.push(performance.now() - startedAt);
  }
  const { user, system } = process.cpuUsage(cpuBefore);
  const rounded = (ms) => Number(ms.toFixed(1));
  rows.push({
    what,
    medianMs: rounded(times.sort((a, b) => a - b)[repeats >> 1]),
    serverCpuMs: rounded((user + system) / 1000 / repeats),
  });
}

const tools = { refund: refundTool().tool, tick: { run: async () => ({}) } };
await withConsole(tools, async ({ engine, admin, url, signIn }) => {
  const manager = engine.as({ user: "m1", roles: ["manager"] });
  // First, or every request would be flagged as having nobody to decide it.
  await admin.users.create({ id: "m1", roles: ["manager", "auditor"] });
  await admin.graphs.publish(countingGraph());
  const long = await admin.runs.start({ graph: "counting", input: { until: STEPS - 1 } }, { wait: 300 });
  assert(long.status === "completed" && long.step >= STEPS);
  for (let made = 0; made < REQUESTS; made += AT_ONCE) {
    // Each version has another deadline, so the inbox's order is not that of arrival.
    if (made % (REQUESTS / 10) < AT_ONCE)
      await admin.graphs.publish(refundGraph({ gate: { expiresIn: `${24 + ((made / AT_ONCE) % 7)}h` } }));
    const start = (_, index) =>
      admin.runs.start({ graph: "refund", input: { orderId: `order-${made + index}-x`, amount: 250 } });
    await Promise.all(Array.from({ length: Math.min(AT_ONCE, REQUESTS - made) }, start));
  }

  const listing = (query, count) => async () =>
    assert.equal((await manager.inbox.list({ limit: 50, ...query })).items.length, count);
  let cursor;
  for (let skipped = 0; skipped < REQUESTS / 2; skipped += 1000)
    cursor = (await manager.inbox.list({ limit: 1000, cursor })).next ?? undefined;
  const [first] = (await manager.inbox.list({ limit: 1 })).items;
  await time("The first 50 requests", listing({}, 50));
  await time("50 from the middle", listing({ cursor }, 50));
  await time("A search that most match", listing({ search: "refund order" }, 50));
  await time("A search that one matches", listing({ search: `order-${REQUESTS - 1}-x` }, 1));
  await time("A request with its permitted actions", () => manager.approvals.review(first.id));
  await time("All steps", async () => {
    for (let next = "0"; next; ) ({ next } = await admin.runs.steps(long.id, { cursor: next }));
  });
  await time("The snapshot halfway", () => admin.runs.snapshot(long.id, { step: STEPS >> 1 }));

  const page = await signIn({ user: "m1" });
  const until = (selector, text) =>
    page.waitForFunction(([at, wanted]) => document.querySelector(at)?.textContent.includes(wanted), [selector, text]);
  const load = async (address, ...shown) => {
    await page.goto("about:blank");
    await page.goto(`${url}/#/${address}`);
    await until(...shown);
  };
  await time("Browser: open the inbox and its first request", () => load("inbox", ".request-actions", "Approve"));
  const { items } = await manager.inbox.list({ limit: REPEATS + 1 });
  await time("Browser: approve, until the next request shows", async (repeat) => {
    await page.evaluate(() => document.querySelector(".request-actions button").click());
    await until(".request .title", items[repeat + 1].title);
  });
  await time("Browser: open the long run", () => load(`runs/${long.id}`, "output", "Step"), 5);
  for (const panel of ["Timeline", "State"]) {
    await page.getByRole("link", { name: panel }).click();
    await time(`Browser: jump to a step, with the ${panel.toLowerCase()} open`, async (repeat) => {
      const step = 1 + ((repeat * 1777 + 500) % (STEPS - 1));
      await page.getByRole("slider").fill(String(step));
      await until("output", `Step ${step.toLocaleString("en-US")} of`);
    });
  }
  console.log(`${describeMachine()}; ${REQUESTS} pending requests, ${long.step} steps`);
  console.table(rows);
});
