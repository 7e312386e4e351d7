// Times validation with the approval proof: `npm run bench -- proof [part of a case's name]`.
// Each case gets a process of its own, so its first time includes warming up, and its memory is its own.
// CPU time counts the collector's threads too. On a busy machine it is the figure to trust.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { validateGraph } from "countersign";
import { committee, hostile, purchasing, tools } from "./proof.graphs.mjs";
import { describeMachine, median } from "./support.mjs";

const REALISTIC = {
  "20 lanes, all must succeed": { expected: "accepted", build: () => purchasing() },
  "20 lanes, 12 must succeed": { expected: "accepted", build: () => purchasing({ join: 12 }) },
  "20 lanes, a bypass in a lane": { expected: "approval_required", build: () => purchasing({ fault: "lane" }) },
  "20 lanes, a bypass after the join": { expected: "approval_required", build: () => purchasing({ fault: "join" }) },
  "20 lanes, a bypass after a join of 12": {
    expected: "approval_required",
    build: () => purchasing({ join: 12, fault: "join" }),
  },
  "20 lanes of gates for one call": { expected: "accepted", build: () => committee("all") },
  "20 lanes of gates, too few joined": { expected: "approval_required", build: () => committee(12) },
};
const CASES = {
  ...REALISTIC,
  ...Object.fromEntries(Object.entries(hostile).map(([name, build]) => [name, { build }])),
};

function measure(name) {
  const { build, expected } = CASES[name];
  const text = JSON.stringify(build());
  const graph = JSON.parse(text);
  let diagnostics = [];
  const rounds = Array.from({ length: expected ? 9 : 1 }, () => {
    const [started, cpuBefore] = [performance.now(), process.cpuUsage()];
    ({ diagnostics } = validateGraph(graph, { tools }));
    const { user, system } = process.cpuUsage(cpuBefore);
    return { ms: Math.round(performance.now() - started), cpuMs: Math.round((user + system) / 1000) };
  });
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  const result = [...new Set(errors.map(({ code }) => code))].join(", ") || "accepted";
  if (expected && result !== expected) throw new Error(`${name}: expected ${expected}, but got ${errors[0]?.message}`);
  return {
    nodes: graph.nodes.length,
    edges: graph.edges.length,
    KiB: Math.round(text.length / 1024),
    "first ms": rounds[0].ms,
    "median ms": median(rounds.map(({ ms }) => ms)),
    "median CPU ms": median(rounds.map(({ cpuMs }) => cpuMs)),
    "peak MiB": Math.round(process.resourceUsage().maxRSS / 1024),
    result,
  };
}

function measureApart(name) {
  const args = [...process.execArgv, fileURLToPath(import.meta.url), "--case", name];
  const child = spawnSync(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"], timeout: 300_000 });
  if (child.status === 0) return JSON.parse(child.stdout);
  process.exitCode = 1;
  return { result: child.error?.code ?? "failed" };
}

const [wanted = "", name] = process.argv.slice(2);
if (wanted === "--case") console.log(JSON.stringify(measure(name)));
else {
  console.log(describeMachine());
  const names = Object.keys(CASES).filter((name) => name.includes(wanted));
  console.table(Object.fromEntries(names.map((name) => [name, measureApart(name)])));
}
