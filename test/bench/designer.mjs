// Times editing a large graph in Chromium: `npm run bench -- designer [nodes]`.
// With PROFILES set to a folder, it also saves a CPU profile of each row, which Chromium's developer tools can open.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { graphs, withConsole } from "./browser.mjs";
import { describeMachine } from "./support.mjs";

const { edge, node, ORDER_FIELDS, PAY_ARGS, refundTool } = graphs;

const [NODES = 300] = process.argv.slice(2).map(Number);
const REPEATS = 30;
const LANES = 6;

/** Side by side, chains of a step, a gate with a way round it, and a payment. */
function largeGraph() {
  const nodes = [node("start", "start"), node("done", "end"), node("declined", "end")];
  const edges = [];
  const count = Math.floor((NODES - nodes.length) / 3);
  for (let index = 0; index < count; index++) {
    const [step, gate, pay] = [`step${index}`, `gate${index}`, `pay${index}`];
    nodes.push(
      node(step, "set", { values: { orderId: `order ${index}` } }),
      node(gate, "approval", { role: "manager", covers: [pay] }),
      node(pay, "tool", { tool: "refund", args: PAY_ARGS }),
    );
    const next = index + LANES < count ? `step${index + LANES}` : "done";
    if (index < LANES) edges.push(edge(`start -> ${step}`, index > 0 ? `orderId == "${index}"` : undefined));
    edges.push(edge(`${step} -> ${gate}`, "amount > 100"), edge(`${step} -> ${pay}`), edge(`${gate} -> ${pay}`));
    edges.push(edge(`${gate}.rejected -> ${next === "done" ? "declined" : next}`), edge(`${pay} -> ${next}`));
  }
  return { id: "large", stateSchema: ORDER_FIELDS, nodes, edges };
}

await withConsole({ refund: refundTool().tool }, async ({ admin, signIn }) => {
  const graph = largeGraph();
  assert((await admin.drafts.save("large", { graph })).ok);
  await admin.users.create({ id: "d1", roles: ["designer"] });
  const page = await signIn({ user: "d1", returnTo: "/#/designer/large" });
  await page.locator(".react-flow__node").first().waitFor();

  const devtools = await page.context().newCDPSession(page);
  // The main thread's own CPU time, which other processes disturb far less than they do the clock.
  await devtools.send("Performance.enable", { timeDomain: "threadTicks" });
  await devtools.send("Profiler.enable");
  const cpuMs = async () =>
    (await devtools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "TaskDuration").value * 1000;
  const painted = () => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));

  const rows = [];
  /** Each repeat lasts from the input until its frame is painted. Saves and checks that fall within it count. */
  async function time(what, view, input) {
    const [cpu, clock] = [[], []];
    if (process.env.PROFILES) await devtools.send("Profiler.start");
    for (let repeat = 0; repeat < REPEATS; repeat++) {
      const [cpuBefore, startedAt] = [await cpuMs(), performance.now()];
      await input(repeat);
      await painted();
      clock.push(performance.now() - startedAt);
      cpu.push((await cpuMs()) - cpuBefore);
    }
    if (process.env.PROFILES) {
      const { profile } = await devtools.send("Profiler.stop");
      writeFileSync(join(process.env.PROFILES, `${what} ${view}.cpuprofile`), JSON.stringify(profile));
    }
    const at = (times, share) => Number(times.sort((a, b) => a - b)[Math.floor(REPEATS * share)].toFixed(1));
    const drawn = await page.locator(".react-flow__node").count();
    rows.push({ what, view, drawn, cpuMs: at(cpu, 0.5), cpuP90Ms: at(cpu, 0.9), clockMs: at(clock, 0.5) });
  }

  const middleOf = async (id) => {
    const { x, y, width, height } = await page.locator(`.react-flow__node[data-id="${id}"]`).boundingBox();
    return [x + width / 2, y + height / 3];
  };
  await page.getByLabel("Find a node").fill("gate2");
  await page.keyboard.press("Enter");
  for (const view of ["close", "whole"]) {
    if (view === "whole") await page.getByRole("button", { name: "Show the whole graph" }).click();
    await painted();
    const places = [await middleOf("step2"), await middleOf("gate2")];
    await time("select", view, (repeat) => page.mouse.click(...places[repeat % 2]));
    const label = page.getByLabel("Label", { exact: true });
    await label.fill("");
    await time("keystroke", view, () => page.keyboard.press("x"));
    assert.equal(await page.locator('[data-id="gate2"] .diagram-name').textContent(), "x".repeat(REPEATS));
    const [x, y] = await middleOf("gate2");
    await page.mouse.move(x, y);
    await page.mouse.down();
    await time("drag", view, (repeat) => page.mouse.move(x + 4 + repeat, y));
    await page.mouse.up();
    assert((await middleOf("gate2"))[0] > x + REPEATS / 2);
  }
  console.log(`${describeMachine()}; ${graph.nodes.length} nodes, ${graph.edges.length} edges`);
  console.table(rows);
});
