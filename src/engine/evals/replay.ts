import type { ApprovalRequest, Decision } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Json } from "../../../schemas/json.ts";
import type { TraceEvent } from "../../../schemas/run.ts";
import { compileSchema } from "../../expressions/json-schema.ts";
import type { Actor } from "../actor.ts";
import type { ModelReply } from "../ports/calls.ts";
import type { SentCall } from "../runs/batch.ts";
import type { Command } from "../step/command.ts";
import { type Cue, callsShown, Names, type RecordedCall, type Recording } from "./recording.ts";
import type { Sandbox } from "./sandbox.ts";

/** A timer fires a little late, so something from outside can overtake one that is overdue by less than this. */
const TIMER_LAG_MS = 2000;

/** The replay has come to something that the recording has no answer to. */
export class Unrecorded extends Error {
  readonly lacks: "request" | "sensitive call" | "other";

  constructor(message: string, lacks: Unrecorded["lacks"] = "other") {
    super(message);
    this.lacks = lacks;
  }
}

/**
 * Drives a run from a recording, and calls nothing. Time moves as it did, and each cue takes effect at its own time or,
 * if the draft has not asked for it by then, as soon as it does. So lanes and deadlines race as they really raced.
 */
export class Replay {
  readonly #sandbox: Sandbox;
  readonly #recording: Recording;
  readonly #actor: Actor;
  readonly #names: Names;
  /** The replay's calls and requests, by those of the recording that they stand for. */
  readonly #calls = new Map<RecordedCall, SentCall>();
  readonly #requests = new Map<unknown, string>();
  readonly #matched = new Set<string>();
  readonly #unheard: Cue[] = [];
  #noted = 0;

  constructor(sandbox: Sandbox, recording: Recording, actor: Actor) {
    this.#sandbox = sandbox;
    this.#recording = recording;
    this.#actor = actor;
    this.#names = new Names(sandbox.root.record.id);
  }

  /** Throws `Unrecorded` if the run cannot be taken to its end. */
  async run(): Promise<void> {
    const sandbox = this.#sandbox;
    await this.#settle();
    for (const cue of this.#recording.cues) {
      if (cue.kind !== "moment") while (await sandbox.wake(cue.at - TIMER_LAG_MS)) await this.#settle();
      sandbox.moveTo(cue.at);
      if (cue.kind === "retry") await this.#retry(cue.resolved);
      else if (cue.kind !== "moment") this.#unheard.push(cue);
      await this.#settle();
    }
    while (!sandbox.isOver) {
      const [call] = sandbox.calls.values();
      const waiting = call?.call ?? sandbox.pending[0] ?? sandbox.signalWaits[0];
      if (waiting || !(await sandbox.wake(Infinity)))
        throw new Unrecorded(
          `It would still be waiting at "${waiting?.nodeId ?? sandbox.root.record.currentNodes[0]}".`,
        );
      await this.#settle();
    }
  }

  async #settle(): Promise<void> {
    do this.#match();
    while ((await this.#followCue()) || (await this.#sandbox.wake()));
  }

  #match(): void {
    const { events, calls, pending } = this.#sandbox;
    for (const event of events.slice(this.#noted)) this.#names.note(event);
    this.#noted = events.length;
    for (const [id, sent] of calls) if (!this.#matched.has(id)) this.#matchCall(sent);
    for (const request of pending) if (!this.#matched.has(request.id)) this.#matchRequest(request);
  }

  #matchCall(sent: SentCall): void {
    const { task, nodeId, sensitive } = sent.call;
    const recorded = this.#recording.calls.get(this.#names.signature(sent.effect.runId, nodeId, task))?.shift();
    if (!recorded || !fitsSchema(recorded, sent)) {
      const what = task.kind === "tool" ? `call ${task.tool} with these arguments` : "ask the model this";
      throw new Unrecorded(`At "${nodeId}", the run did not ${what}.`, sensitive ? "sensitive call" : "other");
    }
    this.#matched.add(sent.effect.id);
    this.#calls.set(recorded, sent);
  }

  /** A decision stands only for the same calls. A gate that shows some may have been renamed. */
  #matchRequest({ id, runId, nodeId, calls }: ApprovalRequest): void {
    const [place, shown] = [this.#names.placeOf(runId), callsShown(calls)];
    const alike = this.#recording.requests.filter(
      (old) => old.place === place && old.calls === shown && !this.#requests.has(old.id),
    );
    const recorded = alike.find((old) => old.nodeId === nodeId) ?? (calls.length > 0 ? alike[0] : undefined);
    if (!recorded) throw new Unrecorded(`At "${nodeId}", nobody was asked about this.`, "request");
    this.#matched.add(id);
    this.#requests.set(recorded.id, id);
  }

  async #followCue(): Promise<boolean> {
    for (const [index, cue] of this.#unheard.entries()) {
      const effect = this.#effectOf(cue);
      if (!effect) continue;
      this.#unheard.splice(index, 1);
      await effect();
      return true;
    }
    return false;
  }

  /** Undefined while nothing in the replay is waiting for it. */
  #effectOf(cue: Cue): (() => Promise<unknown>) | undefined {
    const sandbox = this.#sandbox;
    if (cue.kind === "result") {
      const [sent, { result }] = [this.#calls.get(cue.call), cue.call];
      return sent && result && (() => sandbox.answer(sent, result));
    }
    if (cue.kind === "signal") {
      const runId = this.#names.runAt(cue.place);
      const command = {
        type: "signal",
        by: this.#actor,
        name: String(cue.event.signal),
        payload: cue.event.payload as Json,
      } as const;
      // Its sender would have been refused too.
      return runId === undefined ? undefined : () => refusalOf(sandbox.submit(runId, command));
    }
    if (cue.kind !== "request") return undefined;
    const request = sandbox.requests.get(this.#requests.get(cue.event.requestId) ?? "");
    return request && (() => this.#actOn(request, cue.event));
  }

  async #actOn(request: ApprovalRequest, event: TraceEvent): Promise<void> {
    if (request.status !== "pending") return;
    const command = commandOf(request, event, this.#actor);
    if (!command) throw new Unrecorded(`At "${request.nodeId}", it would wait for a decision that nobody made.`);
    const refusal = await refusalOf(this.#sandbox.submit(request.runId, command));
    if (!refusal || (refusal.code === "already_decided" && (await this.#sandbox.wake()))) return;
    throw new Unrecorded(`At "${request.nodeId}", what people did would be refused: ${refusal.message}`);
  }

  async #retry(resolved: TraceEvent | undefined): Promise<void> {
    const { record, document } = this.#sandbox.root;
    if (record.status !== "failed") return;
    const callId =
      resolved &&
      document.unknownCalls.find(({ nodeId, tool }) => nodeId === resolved.nodeId && tool === resolved.tool)?.id;
    const result = resolved?.tookEffect ? ((resolved.result ?? null) as Json) : undefined;
    await refusalOf(this.#sandbox.submit(record.id, { type: "retry", by: this.#actor, callId, result }));
  }
}

/** Undefined for an event that closed the request. */
function commandOf({ id: requestId, digest }: ApprovalRequest, event: TraceEvent, actor: Actor): Command | undefined {
  const { user, roles = [], onBehalfOf, decision, comment, edits } = event as unknown as Decision;
  const by = { ...actor, user, roles };
  if (event.event === "decision_lapsed") return { type: "lapse", requestId, user, roles: null };
  if (event.event === "approval_reassigned")
    return { type: "reassign", by, requestId, to: { users: event.users as string[] }, known: [] };
  if (event.event !== "decision_recorded") return undefined;
  const voter = { ...by, delegators: onBehalfOf ? [onBehalfOf] : [] };
  return {
    type: "decide",
    by: voter,
    requestId,
    decision: { decision, comment, edits, digest, onBehalfOf: onBehalfOf?.user },
  };
}

function fitsSchema({ result }: RecordedCall, { asking }: SentCall): boolean {
  const schema = asking?.request.outputSchema;
  if (!schema || result?.kind !== "ok") return true;
  const { output = null, toolCalls } = result.value as ModelReply;
  return toolCalls !== undefined || compileSchema(schema)(output, "output").ok;
}

async function refusalOf(command: Promise<void>): Promise<CountersignError | undefined> {
  try {
    await command;
    return undefined;
  } catch (error) {
    if (error instanceof CountersignError && error.code !== "unavailable") return error;
    throw error;
  }
}
