// Checks the store's tools against answers that are known for Chinook 1.4.5. Run `npm run build` first.
import assert from "node:assert/strict";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createEngine } from "../dist/src/index.js";
import { storeTools } from "../machines/store/tools.mjs";
import { fail } from "./project.mjs";

const [given] = process.argv.slice(2);
if (!given) fail("Usage: node scripts/check-chinook.mjs CHINOOK.sqlite");

const folder = mkdtempSync(join(tmpdir(), "countersign-"));
try {
  const source = join(folder, "chinook.sqlite");
  copyFileSync(given, source);
  const engine = await createEngine({ db: join(folder, "engine.db"), ...storeTools({ source, folder }) });
  await check(caller(engine.as({ user: "check", roles: ["admin"] }))).finally(() => engine.close());
} finally {
  rmSync(folder, { recursive: true, force: true });
}

async function check(call) {
  const rows = async (tool, args) => (await call(tool, args, "object")).rows;
  const nearest = async (collection, query) => (await call(`${collection}.search`, { query }, "array"))[0];
  const expect = (question, actual, expected) => {
    assert.deepEqual(actual, expected, `${question}: got ${JSON.stringify(actual)}`);
    console.log(`ok  ${question}`);
  };

  const longest = `SELECT Genre.Name AS genre, round(avg(Milliseconds), 3) AS ms
    FROM Track JOIN Genre USING (GenreId) GROUP BY GenreId ORDER BY ms DESC LIMIT 1`;
  expect("The genre with the longest tracks", await rows("store.query", { sql: longest }), [
    { genre: "Sci Fi & Fantasy", ms: 2911783.038 },
  ]);

  const brown = await nearest("artists", "james brwon");
  const tracks = `SELECT count(*) AS tracks FROM Track JOIN Album USING (AlbumId) WHERE ArtistId = ${brown.data.id}`;
  expect("Tracks by James Brown", await rows("store.query", { sql: tracks }), [{ tracks: 20 }]);

  const total = "SELECT Total FROM Invoice WHERE InvoiceId = 237";
  expect("The total of invoice 237", await rows("store.query", { sql: total }), [{ Total: 0.99 }]);

  const { text: artist } = await nearest("artists", "Led Zepelin");
  const buyer = { firstName: "Aaron", lastName: "Mitchell", phone: "+1 (204) 452-6452" };
  const lines = await rows("findPurchases", { ...buyer, artist });
  expect(
    "One customer's Led Zeppelin lines",
    lines.map(({ invoiceLineId, price }) => `${invoiceLineId} at ${price}`),
    ["267 at 0.99", "268 at 0.99"],
  );

  const harris = "SELECT CustomerId AS customerId FROM Customer WHERE FirstName = 'Frank' AND LastName = 'Harris'";
  const [{ customerId }] = await rows("store.query", { sql: harris });
  const latest = "SELECT InvoiceId FROM Invoice ORDER BY InvoiceDate DESC LIMIT 3";
  const invoices = await rows("customer.query", { customerId, sql: latest });
  expect("Another's last three invoices, through the scope", invoices.flatMap(Object.values), [374, 352, 329]);
}

/** Each call is a run of a graph with one tool node. */
function caller(admin) {
  return async (tool, args, type) => {
    await admin.graphs.publish({
      id: "check",
      stateSchema: [{ name: "result", type }],
      nodes: [
        { id: "call", type: "tool", config: { tool, args, saveAs: "result" } },
        { id: "done", type: "end" },
      ],
      edges: [{ source: "call", target: "done" }],
    });
    const run = await admin.runs.start({ graph: "check", input: {} }, { wait: 60 });
    assert.equal(run.status, "completed", `${tool} did not complete: ${run.error?.message}`);
    return run.state.result;
  };
}
