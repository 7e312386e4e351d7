import { readFileSync } from "node:fs";
import { join } from "node:path";
import { startEngine } from "../support/engine.ts";
import { readLedger } from "../support/ledger.ts";
import { ROOT, scratchFolder } from "../support/process.ts";

export function readExample(name: string) {
  return JSON.parse(readFileSync(join(ROOT, `machines/${name}.json`), "utf8"));
}

/** An engine with an example's config, which publishes its graphs. Runs are started by `u1`. */
export async function startExample(configOf, graph: string) {
  const ledger = join(scratchFolder(), "ledger.jsonl");
  const app = await startEngine(configOf({ ledger }));
  return {
    ...app,
    start: async (input) => app.settled(await app.as("u1", "requester").runs.start({ graph, input })),
    ledger: () => readLedger(ledger),
  };
}
