import type { ApprovalRequest } from "../../../schemas/approval.ts";
import type { Script, ScriptedCall, ScriptedDecision } from "../../../schemas/dataset.ts";
import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import { own } from "../../../schemas/json.ts";
import type { Actor } from "../actor.ts";
import type { Clock } from "../ports/clock.ts";
import type { SentCall } from "../runs/batch.ts";
import { playedApprover } from "../step/trial.ts";
import { perform, type Result } from "../worker/perform.ts";
import type { Sandbox } from "./sandbox.ts";
import { TimedOut, within } from "./within.ts";

interface Stage {
  sandbox: Sandbox;
  script: Script;
  actor: Actor;
  /** The real one, which times real calls out. */
  clock: Clock;
  signal: AbortSignal;
  isDone(): boolean;
}

/**
 * Drives a run as an example's script says. Models and ordinary tools are really called, unless scripted. Time passes
 * only when nothing else can happen, and not at all while a request has no scripted decision.
 */
export async function play(stage: Stage): Promise<void> {
  const { sandbox, script, actor } = stage;
  const nextCall = inTurn(script.tools);
  const nextDecision = inTurn(script.decisions);
  const signals = [...(script.signals ?? [])];
  const answers = new Map<string, Promise<Result>>();
  const undecided = new Map<string, "expire" | undefined>();

  const answerOf = (sent: SentCall): Promise<Result> => {
    const { task, sensitive } = sent.call;
    const scripted = task.kind === "tool" ? nextCall(task.tool) : undefined;
    return scripted || sensitive ? Promise.resolve(scriptedResult(scripted ?? {})) : realResult(stage, sent);
  };
  const answerCall = async (): Promise<boolean> => {
    for (const [id, sent] of sandbox.calls) if (!answers.has(id)) answers.set(id, answerOf(sent));
    // Calls go out together, but are answered in the order in which they were sent, so that lanes never race.
    const [first] = sandbox.calls;
    if (first) await sandbox.answer(first[1], (await answers.get(first[0])) as Result);
    return first !== undefined;
  };
  const decideRequest = async (): Promise<boolean> => {
    const request = sandbox.pending.find(({ id }) => !undecided.has(id));
    if (!request) return false;
    const decision = nextDecision(request.nodeId) ?? nextDecision("*");
    if (decision === undefined || decision === "expire") undecided.set(request.id, decision);
    else await settle(stage, request, decision);
    return true;
  };
  const sendSignal = async (): Promise<boolean> => {
    const waits = signals.length > 0 ? sandbox.signalWaits : [];
    for (const [index, { name, payload = {} }] of signals.entries()) {
      const wait = waits.find((open) => open.signals.includes(name));
      if (!wait) continue;
      signals.splice(index, 1);
      await sandbox.submit(wait.runId, { type: "signal", by: actor, name, payload });
      return true;
    }
    return false;
  };
  const passTime = async (): Promise<boolean> =>
    sandbox.pending.every(({ id }) => undecided.get(id) === "expire") && sandbox.wake(Infinity);

  while (!sandbox.isOver && !stage.isDone()) {
    const moved =
      (await sandbox.wake()) ||
      (await answerCall()) ||
      (await decideRequest()) ||
      (await sendSignal()) ||
      (await passTime());
    if (!moved) return;
  }
}

/** Gives each name's entries in order, and then its last one again. */
function inTurn<T>(entries: Record<string, T | T[]> = {}): (name: string) => T | undefined {
  const used = new Map<string, number>();
  return (name) => {
    const entry = own(entries, name);
    if (!Array.isArray(entry)) return entry;
    const turn = used.get(name) ?? 0;
    used.set(name, turn + 1);
    return entry[Math.min(turn, entry.length - 1)];
  };
}

function scriptedResult({ result = null, error }: ScriptedCall): Result {
  if (error !== undefined) return { kind: "refused", code: "tool_failed", message: error, retryable: false };
  return { kind: "ok", value: { result } };
}

async function realResult(stage: Stage, sent: SentCall): Promise<Result> {
  let timeoutMs = 0;
  try {
    return await within(
      stage,
      () => timeoutMs,
      (signal) => {
        const attempt = perform(stage.sandbox.core, sent, signal);
        timeoutMs = attempt.timeoutMs;
        return attempt.result;
      },
    );
  } catch (error) {
    const retryable = error instanceof TimedOut;
    return { kind: "unanswered", code: retryable ? "timeout" : "call_failed", message: messageOf(error), retryable };
  }
}

/** Casts as many votes as the request needs, each as another person. */
async function settle(
  { sandbox, actor }: Stage,
  { id, runId, nodeId }: ApprovalRequest,
  scripted: Exclude<ScriptedDecision, "expire">,
): Promise<void> {
  const { edits, ...given } = typeof scripted === "string" ? { decision: scripted, edits: undefined } : scripted;
  for (let open = sandbox.requests.get(id); open?.status === "pending"; open = sandbox.requests.get(id)) {
    const decision = { ...given, digest: open.digest, ...(open.decisions.length === 0 && edits && { edits }) };
    try {
      await sandbox.submit(runId, { type: "decide", by: playedApprover(open, actor), requestId: id, decision });
    } catch (error) {
      if (!(error instanceof CountersignError)) throw error;
      throw new CountersignError(error.code, `The scripted decision at "${nodeId}" is refused: ${error.message}`);
    }
  }
}
