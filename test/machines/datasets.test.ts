import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { expect, test } from "vitest";
import { expenseReportConfig } from "../../machines/expense-report.config.mjs";
import { purchaseOrderConfig } from "../../machines/purchase-order.config.mjs";
import { refundConfig } from "../../machines/refund.config.mjs";
import { releaseGateConfig } from "../../machines/release-gate.config.mjs";
import { parseDataset } from "../../src/index.ts";
import { calls } from "../support/agent.ts";
import { startEngine } from "../support/engine.ts";
import { startModelServer } from "../support/model-server.ts";
import { cli, ROOT, scratchFolder } from "../support/process.ts";
import { ADA, startStore } from "./agents-support.ts";
import { readExample } from "./support.ts";

const FOLDER = join(ROOT, "machines/evals");
const FILES = Object.fromEntries(
  readdirSync(FOLDER).map((file) => [basename(file, extname(file)), join(FOLDER, file)]),
);

const CONFIGS = {
  refund: refundConfig,
  "purchase-order": purchaseOrderConfig,
  "release-gate": releaseGateConfig,
  "expense-report": expenseReportConfig,
  "expense-line": expenseReportConfig,
};

const LONGEST = {
  sql: "SELECT Genre.Name FROM Track JOIN Genre USING (GenreId) GROUP BY 1 ORDER BY avg(Milliseconds) DESC LIMIT 1",
};
const WRITES_QUERY = [{ tables: ["Genre", "Track"] }, LONGEST, LONGEST];
const COUNT = { sql: "SELECT count(*) AS invoices FROM Invoice" };
const FINDS_ALBUM = [calls(["albums_search", { query: "slow thaw" }]), "Søvnløs Fjord."];
const COUNTS_INVOICES = [calls(["store_query", COUNT]), "There are 8."];
const ASKS_REFUND = [{ route: "refund" }, ADA, { invoiceLineIds: [14] }];

/** What the model says, in order, over all the examples of each dataset. */
const REPLIES = {
  "music-store": [
    ...[
      { route: "other" },
      calls(["artists_search", { query: "coper zepelins" }]),
      "Ballast and Mooring Mast Sessions.",
    ],
    ...ASKS_REFUND,
    ...ASKS_REFUND,
    ...[{ route: "refund" }, calls(["ask_human", { question: "Your phone?" }]), { ...ADA, phone: "+1 218 555 0199" }],
    ...[{ route: "refund" }, { route: "other" }],
  ],
  "support-chat": [
    ...[calls(["help_search", { query: "refund" }]), "Two working days, says refunds.md."],
    ...[calls(["memory_save", { key: "format", value: "FLAC" }]), "Noted."],
  ],
  "sql-analyst": [...WRITES_QUERY, "Ambient."],
  "sql-analyst-reviewed": [...WRITES_QUERY, "Ambient.", ...WRITES_QUERY],
  "sql-analyst-scoped": [calls(["customer_query", COUNT]), "You have 2."],
  "catalogue-worker": FINDS_ALBUM,
  "sales-worker": COUNTS_INVOICES,
  supervisor: [
    ...[calls(["catalogue", { task: "Who recorded Slow Thaw?" }]), ...FINDS_ALBUM],
    ...[calls(["sales", { task: "Count the invoices." }]), ...COUNTS_INVOICES],
    "Søvnløs Fjord, and 8.",
  ],
  "agent-network": [
    ...[calls(["transfer_to_catalogue"]), calls(["tracks_search", { query: "stopbit" }]), "RX/TX."],
    ...[calls(["transfer_to_refunds"]), calls(["findPurchases", ADA])],
    ...[calls(["refundLines", { customerId: 1, invoiceLineIds: [14], amount: 0.99 }]), "It is refunded."],
  ],
};

async function expectFullMarks({ admin }, graph: string) {
  const dataset = await parseDataset(readFileSync(FILES[graph]), { name: FILES[graph], graph: readExample(graph) });
  await admin.datasets.save(graph, dataset);
  const { id, total } = await admin.experiments.start({ dataset: graph, graph, concurrency: 1 }, { wait: 60 });
  const { items } = await admin.experiments.results(id);
  const isPerfect = ({ status, scores }) =>
    status === "completed" && scores.length > 0 && scores.every(({ score }) => score === 1);
  expect([items.length, items.filter((result) => !isPerfect(result))]).toEqual([total, []]);
}

test("every example has a dataset, and every dataset is run here", () => {
  const graphs = readdirSync(join(ROOT, "machines")).flatMap((file) =>
    file.endsWith(".json") ? basename(file, ".json") : [],
  );
  expect(Object.keys(FILES).sort()).toEqual(graphs.sort());
  expect(Object.keys({ ...CONFIGS, ...REPLIES }).sort()).toEqual(graphs);
});

test.each(Object.keys(CONFIGS))("%s gets full marks, and nothing reaches its ledger", async (graph) => {
  const ledger = join(scratchFolder(), "ledger.jsonl");
  const server = await startModelServer();
  server.reply({ risk: "low" }, { risk: "low" }, { risk: "high" });
  const { webhooks, ...config } = CONFIGS[graph]({ ledger });
  await expectFullMarks(await startEngine({ ...config, models: { default: server.model } }), graph);
  expect(existsSync(ledger)).toBe(false);
});

test.each(Object.keys(REPLIES))("%s gets full marks with scripted replies", async (graph) => {
  const app = await startStore();
  app.server.reply(...REPLIES[graph]);
  await expectFullMarks(app, graph);
  expect(app.server.requests()).toHaveLength(REPLIES[graph].length);
});

test("the music store passes the gate on its answer, trajectory and router, and a broken copy fails it", async () => {
  const cwd = scratchFolder();
  const gate = async (...more: string[]) => {
    const server = await startModelServer();
    server.reply(...REPLIES["music-store"]);
    const env = {
      COUNTERSIGN_CONFIG: join(ROOT, "machines/agents.config.mjs"),
      AGENT_MODEL: "m",
      AGENT_MODEL_URL: server.model.baseUrl,
    };
    const flags = ["--db", ":memory:", "--concurrency", "1", "--fail-below", "0.9", "--json"];
    const { code, stdout, stderr } = await cli(["eval", FILES["music-store"], ...flags, ...more], { cwd, env });
    const { scores } = JSON.parse(stdout).summary;
    return { code, stderr, means: Object.fromEntries(scores.map(({ key, spread }) => [key, spread.mean])) };
  };
  expect(await gate()).toMatchObject({ code: 0, means: { output: 1, terms: 1, trajectory: 1, next: 1 } });

  const broken = readExample("music-store");
  [broken.edges[0].target, broken.edges[1].target] = [broken.edges[1].target, broken.edges[0].target];
  writeFileSync(join(cwd, "broken.json"), JSON.stringify(broken));
  const { code, stderr } = await gate("--graph", "broken.json");
  expect(code).toBe(1);
  for (const key of ["output", "trajectory", "next"]) expect(stderr).toContain(`The mean of ${key} is`);
});
