import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { readSecret } from "../../../src/config/secrets.ts";
import { closeSources, startSources, toolsOf } from "../../../src/tools/source.ts";
import { buildToolSources } from "../../../src/tools/sources.ts";
import { parseConfig } from "../../config/support.ts";
import { manualClock } from "../../support/clock.ts";
import { chain, field, node } from "../../support/graphs.ts";
import { sendJson, startPeer } from "../../support/http-peer.ts";
import { ROOT, scratchFolder } from "../../support/process.ts";

const EVERYTHING = [
  ...["--import", new URL("preload.mjs", import.meta.url).href],
  join(ROOT, "node_modules/@modelcontextprotocol/server-everything/dist/index.js"),
];

export const linesOf = (folder, name) => readFileSync(join(folder, name), "utf8").trim().split("\n");

export function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** server-everything, as a config entry. `crash` kills it, and leaves it able to come back. */
export const everything = {
  async stdio() {
    const cwd = scratchFolder();
    const pids = () => linesOf(cwd, "pids").map(Number);
    const crash = () => process.kill(pids().at(-1), "SIGKILL");
    return { entry: { command: process.execPath, args: [...EVERYTHING, "stdio"], cwd }, pids, crash };
  },
  async http() {
    const cwd = scratchFolder();
    async function launch(PORT) {
      const stdio = ["ignore", "pipe", "ignore"];
      const child = spawn(process.execPath, [...EVERYTHING, "streamableHttp"], { cwd, env: { PORT }, stdio });
      const exited = once(child, "exit");
      const kill = async () => void (child.kill("SIGKILL") && (await exited));
      onTestFinished(kill);
      const port = await new Promise((resolve, reject) => {
        createInterface({ input: child.stdout }).on("line", (line) => /^port /.test(line) && resolve(line.slice(5)));
        exited.then(() => reject(new Error("The server did not start")));
      });
      return { port, kill };
    }
    const { port, kill } = await launch("0");
    return { entry: { url: `http://127.0.0.1:${port}/mcp` }, crash: () => kill().then(() => launch(port)) };
  },
};

export const PAY = {
  name: "pay",
  description: "Pays",
  inputSchema: { type: "object", properties: { amount: { type: "number" } } },
};

/** An HTTP server whose `tools`, `down` and `onCall(answer, response)` a test may change. */
export async function scriptedServer(script = {}) {
  const server = { tools: [PAY], calls: [], onCall: (answer) => answer({ result: { content: [] } }), ...script };
  const peer = await startPeer((request, response) => {
    if (server.down) return server.down(response);
    const { id, method, params } = JSON.parse(request.body || "{}");
    const answer = (body) => sendJson(response, { jsonrpc: "2.0", id, ...body }, 200, { "mcp-session-id": "s1" });
    if (id === undefined) return response.writeHead(202).end();
    if (method === "tools/list") return answer({ result: { tools: server.tools } });
    if (method === "initialize") {
      const serverInfo = { name: "scripted", version: "1" };
      return answer({ result: { protocolVersion: params.protocolVersion, capabilities: { tools: {} }, serverInfo } });
    }
    server.calls.push(params);
    server.onCall(answer, response);
  });
  return Object.assign(server, { peer, entry: { url: `${peer.url}/mcp`, tools: ["pay"] } });
}

export function errorLog() {
  const errors = [];
  return { errors, info() {}, warn() {}, error: (fields) => errors.push(fields.error) };
}

/** Starts the server `s` without an engine. */
export async function startTools(entry, { limits = {}, clock = manualClock() } = {}) {
  const sources = buildToolSources(parseConfig({ mcp: { s: entry }, limits }), readSecret);
  const logger = errorLog();
  const close = () => closeSources(sources, logger);
  onTestFinished(close);
  await startSources(sources, { clock, logger });
  const tools = toolsOf(sources);
  return { tools, tool: tools[0], errors: logger.errors, clock, close };
}

const FIELDS = [field("amount", "number"), field("said", "string")];
const calling = (tool, args) => node("call", "tool", { tool, args, saveAs: "said" });

export const ungated = (tool, args) => chain("ungated", FIELDS, calling(tool, args));

export function gated(tool, args) {
  const graph = chain(
    "gated",
    FIELDS,
    node("review", "approval", { role: "manager", covers: ["call"] }),
    calling(tool, args),
  );
  return { ...graph, edges: [...graph.edges, { source: "review", on: "rejected", target: "done" }] };
}
