import { canonicalJson, own } from "../../../schemas/json.ts";
import type { ComparedRun, Comparison } from "../../../schemas/repair.ts";
import type { RunRecord } from "../ports/records.ts";
import { eventsOf, stepsBetween } from "../runs/history.ts";
import type { Door } from "./door.ts";
import { answerWith, readableRun } from "./runs.ts";

const MAX_PATH = 1000;
const MAX_FORKS_FOLLOWED = 20;

export async function compareRuns(door: Door, leftId: string, rightId: string): Promise<Comparison> {
  const [left, right] = [await sideOf(door, leftId), await sideOf(door, rightId)];
  const fields = Object.keys({ ...left.run.state, ...right.run.state })
    .map((name) => ({ name, left: own(left.run.state, name) ?? null, right: own(right.run.state, name) ?? null }))
    .filter((field) => canonicalJson(field.left) !== canonicalJson(field.right));
  const parting = left.path.findIndex((nodeId, index) => nodeId !== right.path[index]);
  return { left, right, shared: parting < 0 ? left.path.length : parting, fields };
}

async function sideOf(door: Door, id: string): Promise<ComparedRun> {
  const record = await readableRun(door, id);
  const path = await pathOf(door, record, record.step, MAX_FORKS_FOLLOWED);
  const run = await answerWith(door, await door.documents.complete(record), {});
  return { run, path: path.slice(0, MAX_PATH), isCut: path.length > MAX_PATH };
}

/** A fork's path begins with its original's, so that the two line up. */
async function pathOf(door: Door, record: RunRecord, through: number, forksLeft: number): Promise<string[]> {
  const { forkOf, tenant } = record;
  const original = forkOf && forksLeft > 0 && (await door.store.getRun(tenant, forkOf.runId));
  const path = original ? await pathOf(door, original, forkOf.step, forksLeft - 1) : [];
  for await (const entry of stepsBetween(door.store, record, 0, through)) {
    if (path.length > MAX_PATH) break;
    path.push(...eventsOf(entry).flatMap(({ event, nodeId }) => (event === "node_started" && nodeId) || []));
  }
  return path;
}
