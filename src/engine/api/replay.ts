import { z } from "zod";
import type { Api } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { parseOrRefuse } from "../../../schemas/parse.ts";
import { type Edit, type ModelPrompt, type RunStep, type StepQuery, stepQuerySchema } from "../../../schemas/replay.ts";
import { machineConfig } from "../../graph/compile/states.ts";
import type { ModelTask } from "../../nodes/activity.ts";
import { attempt } from "../../nodes/node-error.ts";
import type { RunRecord } from "../ports/records.ts";
import { documentAt } from "../runs/document-at.ts";
import { storedEvents } from "../runs/follow.ts";
import { eventsIn, type StepBody, stepsBetween } from "../runs/history.ts";
import { rehearsalsOf } from "../runs/rehearsal.ts";
import { promptOf } from "../step/dispatch.ts";
import { offeredTools } from "../step/turns/offered.ts";
import { accept, type Door, numberCursor } from "./door.ts";
import { versionView } from "./graphs.ts";
import { readableRun } from "./runs.ts";

const STEPS_PER_PAGE = 1000;
/** A page of steps ends early once it holds this much. */
const MAX_PAGE_BYTES = 4 * 1024 * 1024;

export type ReplayApi = Pick<Api["runs"], "graph" | "machine" | "steps" | "snapshot" | "prompt">;

/** A run's past, for whoever may read the run. */
export function replayApi(door: Door): ReplayApi {
  const { store, programs } = door;
  const versionAt = async (id: string, query: StepQuery = {}): Promise<[string, string, number]> => {
    const record = await readableRun(door, id);
    const { step } = accept(door, stepQuerySchema, query, "query");
    return [
      record.tenant,
      record.graphId,
      step ? (await documentAt(door.store, record, step)).version : record.graphVersion,
    ];
  };
  return {
    graph: async (id, query) => versionView(await programs.version(...(await versionAt(id, query)))),
    async machine(id, query) {
      const { plan } = await programs.get(...(await versionAt(id, query)));
      return JSON.parse(JSON.stringify(machineConfig(plan))) as JsonObject;
    },
    async steps(id, query = {}) {
      const record = await readableRun(door, id);
      const { limit = STEPS_PER_PAGE, cursor } = accept(door, pageQuerySchema, query, "query");
      const after = numberCursor(cursor) ?? 0;
      const items: RunStep[] = [];
      let bytes = 0;
      for await (const entry of stepsBetween(store, record, after, Math.min(after + limit, record.step))) {
        const body = JSON.parse(entry.body) as StepBody;
        items.push({ step: entry.step, at: body.at, events: eventsIn(entry, body), edits: snapshotEdits(body.edits) });
        bytes += entry.body.length;
        if (bytes >= MAX_PAGE_BYTES) break;
      }
      const last = after + items.length;
      return { items, next: last < record.step ? String(last) : null };
    },
    async snapshot(id, query = {}) {
      const record = await readableRun(door, id);
      const { step } = accept(door, stepQuerySchema, query, "query");
      const document = step
        ? await documentAt(door.store, record, step)
        : (await door.documents.complete(record)).document;
      return JSON.parse(JSON.stringify(document.snapshot)) as JsonObject;
    },
    async prompt(id, seq) {
      return promptAt(door, await readableRun(door, id), parseOrRefuse(z.number().int().positive(), seq, "seq"));
    },
  };
}

/** The rest of a run's document is the engine's own, and holds the caller's `context`, which no reader may see. */
function snapshotEdits(edits: Edit[]): Edit[] {
  return edits.flatMap(([kind, path, ...value]): Edit[] => {
    if (path.length === 0) return [["=", [], (value[0] as JsonObject).snapshot ?? null]];
    return path[0] === "snapshot" ? [[kind, path.slice(1), ...value] as Edit] : [];
  });
}

/** Calls are sent as the last act of a step, so the state that the step left is the one that the prompt was made from. */
async function promptAt(door: Door, record: RunRecord, seq: number): Promise<ModelPrompt> {
  const [event] = await storedEvents(door, record, seq - 1, 1);
  if (event?.event !== "llm_called") {
    throw new CountersignError("not_found", `Event ${seq} of the run ${record.id} is not an llm_called event.`);
  }
  const run = (await rehearsalsOf(door, { record, document: await documentAt(door.store, record, event.step) }))();
  const call = run.all("call").find(([, { nodeId, task }]) => nodeId === event.nodeId && task.kind === "model")?.[1];
  if (!call) throw new Error(`Step ${event.step} of run ${record.id} has traced a model call that it does not hold`);
  const task = call.task as ModelTask;
  const prompt = promptOf(run, call.nodeId, task);
  const { system, conversation, settings, recall = null } = prompt;
  const tools = attempt(() => offeredTools(run, call.nodeId, prompt) ?? []);
  const messages = system ? [{ role: "system", content: system }, ...conversation] : conversation;
  const view = { nodeId: call.nodeId, model: task.model, messages, settings, memory: recall };
  return JSON.parse(JSON.stringify({ ...view, tools: tools.ok ? tools.value : null }));
}
