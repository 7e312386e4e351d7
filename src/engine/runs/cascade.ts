import { CountersignError } from "../../../schemas/errors.ts";
import type { Core } from "../core.ts";
import { assessor } from "../people/satisfiable.ts";
import { notStarted } from "../step/children.ts";
import { type Command, type Message, yieldsToDeadlines } from "../step/command.ts";
import type { Stepped } from "../step/conclude.ts";
import type { RunState } from "../step/document.ts";
import { firstStep } from "../step/first-step.ts";
import { migrationStep, migrationTarget, step } from "../step/step.ts";
import type { Surroundings } from "../step/working-run.ts";
import type { Batch } from "./batch.ts";
import { overdueAncestors } from "./overdue.ts";

/** The worker's room for calls. */
export interface Slots {
  freeSlots(): number;
  /** Sets slots aside while the steps that use them are being committed; a negative count frees them. */
  reserve(count: number): void;
}

/** Children that finish at once would otherwise run a whole map in one commit. The rest start from the outbox. */
const CHILD_STARTS_PER_COMMAND = 64;

/**
 * Steps a run, and then each parent or child that it has something to tell, until the family is at rest. All those
 * steps are committed together, so no reader, crash or other process ever sees parent and child disagree. If any step
 * is refused, none of them counts.
 */
export async function cascade(
  core: Core,
  batch: Batch,
  slots: Slots,
  tenant: string,
  first: Message,
): Promise<Stepped[]> {
  const steps: Stepped[] = [];
  const latest = new Map<string, RunState>();
  const wakes = first.command.type === "start" ? [] : await overdueAncestors(batch, first.runId, core.clock.now());
  // New work is then left to the outbox, so that none is begun only for the deadline to abort it.
  const isLate = wakes.length > 0;
  let childStarts = isLate ? 0 : CHILD_STARTS_PER_COMMAND;
  /** Steps with the slots that are free at that very moment, and sets aside those that it uses. */
  const reserving = (take: (around: Surroundings) => Stepped | undefined): Stepped | undefined => {
    const stepped = take(surroundings(core, tenant, { slots: isLate ? 0 : slots.freeSlots(), childStarts }));
    slots.reserve(stepped?.sent.length ?? 0);
    return stepped;
  };
  const stepOne = async (runId: string, command: Command): Promise<Stepped | undefined> => {
    if (command.type === "start") {
      const program = await core.programs.get(tenant, command.graphId, command.graphVersion);
      return reserving((around) => firstStep(program, runId, command, around));
    }
    const run = latest.get(runId) ?? (await batch.load(runId));
    const program = await core.programs.get(tenant, run.record.graphId, run.record.graphVersion);
    if (command.type === "migrate") {
      const next = await core.programs.get(tenant, run.record.graphId, command.version);
      const target = migrationTarget(
        program,
        next,
        run,
        command,
        surroundings(core, tenant, { slots: 0, childStarts: 0 }),
      );
      const bypasses = await core.programs.proveFrom(tenant, next, target);
      return reserving((around) => migrationStep(program, next, run, command, around, bypasses));
    }
    return reserving((around) => step(program, run, command, around));
  };

  const assess = assessor(core.store, tenant);
  const messages: Message[] = [];
  const deliver = async ({ runId, command }: Message): Promise<void> => {
    const parent = command.type === "start" ? command.parent : undefined;
    const stepped = await stepOne(runId, command).catch((error: unknown) => {
      if (!parent || !(error instanceof CountersignError) || error.code !== "invalid_input") throw error;
      messages.push({ runId: parent.lineage.at(-1) ?? "", command: notStarted(runId, parent.nodeId, error) });
    });
    if (!stepped) return;
    steps.push(stepped);
    latest.set(runId, stepped);
    messages.push(...stepped.messages);
    childStarts -= stepped.messages.filter((message) => message.command.type === "start").length;
    // Whether there are people enough is no matter for a step, which cannot look users up.
    for (const request of command.type === "flag" ? [] : stepped.requests) {
      const reason = request.status === "pending" && !request.trial ? await assess(request) : null;
      if (reason !== request.flag) messages.push({ runId, command: { type: "flag", requestId: request.id, reason } });
    }
  };
  try {
    for (const opening of yieldsToDeadlines(first.command) ? [...wakes, first] : [first, ...wakes]) {
      messages.splice(0, messages.length, opening);
      for (const message of messages) await deliver(message);
    }
    return steps;
  } catch (error) {
    for (const { sent } of steps) slots.reserve(-sent.length);
    throw error;
  }
}

function surroundings(core: Core, tenant: string, left: Pick<Surroundings, "slots" | "childStarts">): Surroundings {
  const now = core.clock.now();
  return {
    now,
    newId: (prefix) => core.newId(prefix, now),
    catalog: core.catalogOf(tenant),
    limits: core.limits,
    ...left,
  };
}
