import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { refusal } from "../support/engine.ts";
import { chain, edge, edges, field, node } from "../support/graphs.ts";
import { startPeer } from "../support/http-peer.ts";
import { cli, createKey, scratchFolder, startServer } from "../support/process.ts";
import { problemOf } from "../support/server.ts";
import { WEBHOOK_SECRET } from "../support/webhook.ts";

const MIB = 1024 * 1024;
const env = { NODE_OPTIONS: "--max-old-space-size=128", COUNTERSIGN_LOG_LEVEL: "error" };
const range = (length) => Array.from({ length }, (_, index) => index);
const routers = (length) => range(length).map((index) => node(`n${index}`, "router"));

/** Sends for as long as anyone reads. */
function sendEndlessly(_request, response) {
  const chunk = Buffer.alloc(65_536, "[");
  const fill = () => {
    while (response.write(chunk));
  };
  response.writeHead(200, { "content-type": "application/json" }).on("drain", fill);
  fill();
}

test("a server with a heap of 128 MiB refuses what is past each default limit by its name, and goes on", async () => {
  const cwd = scratchFolder();
  const peer = await startPeer(sendEndlessly);
  writeFileSync(
    join(cwd, "countersign.config.mjs"),
    `export default {
      webhooks: { shop: { graph: "any", secret: "${WEBHOOK_SECRET}" } },
      tools: {
        endless: { http: { method: "GET", url: "${peer.url}/" } },
        long: { run: () => "x".repeat(2 ** 28) },
        shared: { run: () => Array.from({ length: 40 }).reduce((inner) => [inner, inner], "x") },
        checked: { output: { type: "array" }, run: () => Array.from({ length: 40 }).reduce((inner) => [inner, inner], "x") },
        deep: { run: () => Array.from({ length: 1e5 }).reduce((inner) => [inner], "x") },
      },
    };`,
  );
  const key = await createKey("root", "admin", { cwd });
  const { url } = await startServer([], { cwd, env });
  const api = createClient({ url, key });
  const send = (path, init = {}) => fetch(url + path, { ...init, headers: { authorization: `Bearer ${key}` } });
  const post = (path, body) => problemOf(send(path, { method: "POST", body, duplex: "half" }));
  const invalid = async (graph) => (await refusal(api.graphs.publish(graph))).message;
  const failure = async (graph, input = {}) => {
    await api.graphs.publish(graph);
    return (await api.runs.start({ graph: graph.id, input }, { wait: 50 })).error?.message;
  };
  const calling = (tool) => failure(chain(tool, [], node("call", "tool", { tool })));
  const looping = (id, stateSchema, values) => ({
    id,
    stateSchema,
    nodes: [node("start", "start"), node("again", "set", { values }), node("done", "end")],
    edges: edges("start -> again", edge("again -> again", "run.remainingSteps > -1"), "again -> done"),
  });

  for (const path of ["/v1/runs", "/hooks/shop"]) {
    const chunked = ReadableStream.from(Array(32).fill(Buffer.alloc(MIB, " ")));
    for (const body of [" ".repeat(4 * MIB + 1), chunked]) expect(await post(path, body)).toContain("maxRequestBytes");
  }
  expect(await post("/v1/runs", "[".repeat(4 * MIB))).toContain("maxJsonDepth");
  for (const item of ["1", '""']) {
    const list = Array(1_300_000).fill(item).join();
    expect(await post("/v1/runs", `{"graph":"any","pauseBefore":[${list}]}`)).toMatch(/^422.*pauseBefore/);
  }

  expect(await invalid({ id: "wide", nodes: routers(100_000).map(({ id }) => ({ id })) })).toContain("maxNodes");
  expect(await invalid({ id: "dense", nodes: [], edges: Array(100_000).fill(edge("a -> b")) })).toContain("maxEdges");
  const groups = range(2000).map((level) => node(`g${level}`, "group", {}, level ? `g${level - 1}` : undefined));
  expect(await invalid({ id: "nested", nodes: groups })).toContain("maxNesting");
  expect(await invalid({ ...chain("long", []), maxSteps: 100_001 })).toContain("maxSteps");

  expect(await failure(chain("self", [], node("child", "subgraph", { graph: "self" })))).toContain("maxNesting");
  expect(await failure(looping("loop", [field("n", "number")], { n: 1 }))).toContain("limit maxSteps");
  const twice = { pair: "{{ [pair, pair] }}" };
  expect(await failure(looping("sharing", [field("pair", "array")], twice))).toContain("16 MiB");
  const text = field("text", "string", { default: "x", reducer: "append" });
  expect(await failure(looping("doubling", [text], { text: "{{ text }}" }))).toContain("maxStateBytes");
  const deeper = { list: "{{ [list] }}" };
  expect(await failure(looping("deepening", [field("list", "array")], deeper))).toContain("maxJsonDepth");
  await api.graphs.publish(chain("item", []));
  const map = chain("map", [field("items", "array")], node("each", "map", { graph: "item", items: "{{ items }}" }));
  expect(await failure(map, { items: range(200_000) })).toContain("maxMapItems");
  for (const tool of ["endless", "long", "shared", "checked"]) expect(await calling(tool)).toContain("maxResultBytes");
  expect(await calling("deep")).toContain("maxJsonDepth");
  expect((await send("/healthz")).status).toBe(200);
}, 120_000);

test("a burst past the rate limit is refused by its name, under the same heap", async () => {
  const cwd = scratchFolder();
  // Only the refill is slowed, so that a slow machine cannot keep within it.
  writeFileSync(join(cwd, "countersign.config.json"), JSON.stringify({ limits: { requestsPerSecond: 1 } }));
  const headers = { authorization: `Bearer ${await createKey("root", "admin", { cwd })}` };
  const { url } = await startServer([], { cwd, env });
  const answers = [];
  while (answers.length < 2000 && !answers.some((text) => text.includes("limit requestBurst"))) {
    answers.push(...(await Promise.all(range(50).map(async () => (await fetch(`${url}/v1/me`, { headers })).text()))));
  }
  expect(answers.findIndex((text) => text.includes("limit requestBurst"))).toBeGreaterThanOrEqual(1000);
});

test("the command refuses files that would swell, under the same heap", async () => {
  const cwd = scratchFolder();
  const levels = range(40).map((level) => `l${level + 1}: &l${level + 1} [*l${level}, *l${level}]`);
  const files = {
    "aliases.yaml": [["l0: &l0 x", ...levels].join("\n"), "aliases make this document too large"],
    "deep.yaml": ["- ".repeat(2 * MIB), "maxJsonDepth"],
    "deep.json": ["[".repeat(4 * MIB), "maxJsonDepth"],
    "large.json": [" ".repeat(4 * MIB + 1), "maxRequestBytes"],
  };
  for (const [name, [text]] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const { code, stdout } = await cli(["validate", "--json", ...Object.keys(files)], { cwd, env });
  expect(code).toBe(1);
  expect(stdout.trim().split("\n")).toEqual(Object.values(files).map(([, cause]) => expect.stringContaining(cause)));
});
