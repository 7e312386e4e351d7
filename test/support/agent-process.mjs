// Works one agent run as far as it can, in a process that the test kills. Its tool kills it too, once for each call.
import { appendFileSync, readFileSync } from "node:fs";
import { createEngine } from "../../dist/src/index.js";

const { model, graph, now } = JSON.parse(process.argv[2]);

function lookup({ turn }, { idempotencyKey }) {
  const isRepeat = readFileSync("calls.log", "utf8").includes(idempotencyKey);
  appendFileSync("calls.log", `tool ${turn} ${idempotencyKey}\n`);
  if (!isRepeat) process.kill(process.pid, "SIGKILL");
  return `found ${turn}`;
}

const engine = await createEngine({
  db: "file:agent.db",
  // Each process starts later than the last, so that the dead one's lease has lapsed.
  clock: { now: () => now, schedule: () => () => {} },
  models: { default: model },
  tools: { lookup: { idempotent: true, run: lookup } },
});
const api = engine.as({ user: "u1", roles: ["admin"] });
await api.graphs.publish(graph);
const input = { messages: [{ role: "user", content: "Look it all up" }] };
const { id } = await api.runs.start({ graph: graph.id, input }, { idempotencyKey: "once" });
await engine.settle();
console.log(JSON.stringify({ run: await api.runs.get(id), audit: await engine.verifyAudit() }));
await engine.close();
