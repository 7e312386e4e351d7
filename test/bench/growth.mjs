// Checks that ten times the usual size costs about ten times the CPU time and memory, and exits with 1 if it does not:
// `npm run bench -- growth [part of a case's name]`.
// Each measurement has a process of its own, which first warms up on the case at a tenth of the usual size.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { createApp, createEngine, parseDataset } from "countersign";
import { describeMachine, inScratchFolder, measureApart } from "./support.mjs";

const MAX_RATIO = 15;
/** Less growth than this is the collector's timing, and counts as this much. */
const LEAST_MIB = 16;

const range = (length) => Array.from({ length }, (_, index) => index);
const items = (count) => range(count).map((id) => ({ id, name: `Zoë "${id}"`.padEnd(60, "."), price: id + 0.25 }));
const ITEMS = { name: "items", type: "array", schema: { items: { type: "object", required: ["id", "name"] } } };
const MESSAGES = { name: "messages", type: "messages" };

function line(stateSchema, steps) {
  const nodes = [...steps, { type: "end" }].map((step, index) => ({ id: `n${index}`, ...step }));
  const edges = range(steps.length).map((index) => ({ source: `n${index}`, target: `n${index + 1}` }));
  return { id: "bench", start: "n0", maxSteps: 100_000, stateSchema, nodes, edges };
}

async function complete({ graphs, runs }, graph, input) {
  await graphs.publish(graph);
  const { status, error, state } = await runs.start({ graph: graph.id, input }, { wait: 300 });
  assert.equal(status, "completed", error?.message);
  return state;
}

/** Each round is a step of its own, which adds one item to a field. */
async function accumulate(api, size, field, item) {
  const graph = line(
    [field, { name: "count", type: "integer", default: 0, reducer: "sum" }],
    [
      { type: "tool", config: { tool: "tick" } },
      { type: "set", config: { values: { count: 1, [field.name]: [item] } } },
    ],
  );
  graph.edges.push({ source: "n1", target: "n0", condition: `count < ${size}` });
  assert.equal((await complete(api, graph))[field.name].length, size);
}

const CASES = {
  "graph nodes": {
    usual: 199,
    async work({ api }, size) {
      const steps = range(size).map((index) =>
        index % 2
          ? { type: "set", config: { values: { n: "{{ n + 1 }}" } } }
          : { type: "tool", config: { tool: "tick" } },
      );
      // So that every size is validated in the thread, and the warm-up starts that.
      const layout = { padding: "x".repeat(50_000) };
      const { n } = await complete(api, { ...line([{ name: "n", type: "number", default: 0 }], steps), layout });
      assert.equal(n, Math.floor(size / 2));
    },
  },
  "state, in steps of 1 KB": {
    usual: 500,
    work: ({ api }, size) =>
      accumulate(api, size, { ...ITEMS, reducer: "append" }, { id: "{{ count }}", name: "x".repeat(1000) }),
  },
  "input over HTTP, in items of 100 B": {
    usual: 3500,
    async work({ api, engine }, size) {
      await api.graphs.publish(line([ITEMS], [{ type: "tool", config: { tool: "tick" } }]));
      const user = `user${size}`;
      await api.users.create({ id: user, roles: ["operator"] });
      const headers = { authorization: `Bearer ${(await api.keys.create({ user })).key}` };
      const body = JSON.stringify({ graph: "bench", input: { items: items(size) } });
      const response = await createApp(engine).request("/v1/runs?wait=60", { method: "POST", headers, body });
      assert.equal((await response.json()).state.items.length, size);
    },
  },
  "dataset rows in CSV": {
    usual: 500,
    async work({ api }, size) {
      const rows = range(size).map((id) => `row${id};"Zoë ""${id}""";${id},25;paid;review|pay`);
      const text = ["id;name;amount:number;reference.outcome;reference.trajectory", ...rows].join("\r\n");
      const dataset = await parseDataset(Buffer.from(text), { name: "bench.csv" });
      assert.equal((await api.datasets.save("bench", dataset)).count, size);
    },
  },
  "messages, sent to a model": {
    usual: 1000,
    async work({ api }, size) {
      const messages = items(size).map(({ name }, index) => ({
        role: index % 2 ? "user" : "assistant",
        content: name,
      }));
      const state = await complete(api, line([MESSAGES], [{ type: "agent" }]), { messages });
      assert.equal(state.messages.length, size + 1);
    },
  },
  "messages, one a step": {
    usual: 200,
    work: ({ api }, size) => accumulate(api, size, MESSAGES, { role: "user", content: "Message {{ count }}" }),
  },
  "tool result, in items of 100 B": {
    usual: 950,
    async work({ api }, size) {
      const step = { type: "tool", config: { tool: "list", args: { size }, saveAs: "items" } };
      assert.equal((await complete(api, line([ITEMS], [step]))).items.length, size);
    },
  },
};

/** Stands in for a shop's API and for a model. */
async function answer(request, response) {
  await buffer(request);
  const size = /^\/items\/(\d+)/.exec(request.url)?.[1];
  const choices = [{ index: 0, delta: { role: "assistant", content: "Yes." }, finish_reason: "stop" }];
  response.writeHead(200, { "content-type": size ? "application/json" : "text/event-stream" });
  response.end(size ? JSON.stringify(items(Number(size))) : `data: ${JSON.stringify({ choices })}\n\ndata: [DONE]\n\n`);
}

async function measure({ usual, work }, factor, folder) {
  const peer = createServer(answer).listen(0, "127.0.0.1");
  await once(peer, "listening");
  const url = `http://127.0.0.1:${peer.address().port}`;
  const input = { type: "object", properties: { size: { type: "integer" } } };
  const engine = await createEngine({
    db: join(folder, "bench.db"),
    auditKey: "benchmark".repeat(4),
    tools: { tick: { run: () => null }, list: { input, http: { method: "GET", url: `${url}/items/{{ size }}` } } },
    models: { default: { provider: "openai_compatible", baseUrl: `${url}/v1`, model: "bench", apiKey: "none" } },
  });
  try {
    const parts = { engine, api: engine.as({ user: "bench", roles: ["admin"] }) };
    await work(parts, Math.ceil(usual / 10));
    const [cpuBefore, rssBefore] = [process.cpuUsage(), process.memoryUsage.rss()];
    await work(parts, usual * factor);
    const { user, system } = process.cpuUsage(cpuBefore);
    return { cpuMs: (user + system) / 1000, mib: (process.resourceUsage().maxRSS * 1024 - rssBefore) / 2 ** 20 };
  } finally {
    await engine.close();
    peer.close().closeAllConnections();
  }
}

function compare(name) {
  const [usual, large] = [1, 10].map((factor) => measureApart(import.meta.url, "--case", name, factor));
  const ratios = [large.cpuMs / usual.cpuMs, large.mib / Math.max(usual.mib, LEAST_MIB)];
  const isProportional = ratios.every((ratio) => ratio <= MAX_RATIO);
  if (!isProportional) process.exitCode = 1;
  return {
    sizes: `${CASES[name].usual}, ${CASES[name].usual * 10}`,
    "CPU ms": `${Math.round(usual.cpuMs)}, ${Math.round(large.cpuMs)}`,
    "CPU ratio": Number(ratios[0].toFixed(1)),
    "added MiB": `${Math.round(usual.mib)}, ${Math.round(large.mib)}`,
    "memory ratio": Number(ratios[1].toFixed(1)),
    result: isProportional ? "ok" : `over ${MAX_RATIO}`,
  };
}

const [wanted = "", name, factor] = process.argv.slice(2);
if (wanted === "--case") {
  console.log(JSON.stringify(await inScratchFolder((folder) => measure(CASES[name], Number(factor), folder))));
} else {
  console.log(describeMachine());
  const names = Object.keys(CASES).filter((name) => name.includes(wanted));
  console.table(Object.fromEntries(names.map((name) => [name, compare(name)])));
}
