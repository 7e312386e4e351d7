import { CountersignError } from "../../../schemas/errors.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import type { Core } from "../core.ts";
import type { Item, ItemKey, RunRecord } from "../ports/records.ts";
import type { Command, Message } from "../step/command.ts";
import type { Batch } from "./batch.ts";

// A thread is an item that names its latest run. Taking it is a revision in the same commit as the step, so of two
// commands that find it free only one can win.

type Thread = Pick<RunRecord, "tenant" | "graphId" | "requester"> & { threadId: string };

/** The claim that a command must commit to use its run's thread, if it has one, and the command with the thread's state. */
export async function takeThread(
  core: Core,
  batch: Batch,
  { runId, command }: Message,
  tenant: string,
): Promise<{ command: Command; claim?: Item }> {
  if (command.type === "retry") {
    const claim = await rejoinThread(core, (await batch.load(runId)).record);
    // An earlier retry in this batch has made the same claim.
    return { command, claim: batch.claims.some(({ id }) => id === claim?.id) ? undefined : claim };
  }
  if (command.type !== "start" || command.threadId === null) return { command };
  const { graphId, threadId, by } = command;
  const { claim, carried = command.carried ?? {} } = await joinThread(
    core,
    { tenant, graphId, requester: by.user, threadId },
    runId,
  );
  return { command: { ...command, carried }, claim };
}

async function joinThread(core: Core, thread: Thread, runId: string): Promise<{ claim: Item; carried?: JsonObject }> {
  const item = await core.store.getItem(keyOf(thread));
  const last = item && (await core.documents.load(thread.tenant, String(item.value.runId)));
  const { status, unresolved, id } = last?.record ?? {};
  // The next run's model would hear that the call gave no result, and could make it again.
  if (unresolved) {
    throw new CountersignError(
      "thread_busy",
      `The run ${id} of this thread has a call with an unknown outcome. An operator must first say what happened.`,
    );
  }
  if (status === "running" || status === "paused") {
    throw new CountersignError(
      "thread_busy",
      `The run ${id} of this thread has not ended. Let it finish, or cancel it.`,
    );
  }
  return { claim: claimOf(thread, item, runId), carried: last?.document.snapshot.context.state };
}

/** The retry of a failed run is refused once its thread has gone on without it. */
async function rejoinThread(core: Core, record: RunRecord): Promise<Item | undefined> {
  const { threadId, status, id } = record;
  if (threadId === null || status !== "failed") return undefined;
  const thread = { ...record, threadId };
  const item = await core.store.getItem(keyOf(thread));
  if (item?.value.runId === id) return claimOf(thread, item, id);
  throw new CountersignError(
    "thread_busy",
    `Its thread has gone on with the run ${item?.value.runId}, so it cannot be retried.`,
  );
}

function claimOf(thread: Thread, item: Item | undefined, runId: string): Item {
  return { ...keyOf(thread), revision: (item?.revision ?? 0) + 1, value: { runId } };
}

function keyOf({ tenant, graphId, requester, threadId }: Thread): ItemKey {
  return { tenant, kind: "thread", id: JSON.stringify([graphId, requester, threadId]) };
}
