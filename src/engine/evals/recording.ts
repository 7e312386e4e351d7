import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { canonicalJson } from "../../../schemas/json.ts";
import type { RunError, TraceEvent } from "../../../schemas/run.ts";
import type { ToolOutput } from "../../nodes/activity.ts";
import type { CallFailure, ModelReply } from "../ports/calls.ts";
import type { Result } from "../worker/perform.ts";
import { slotOf } from "./observe.ts";

/** One attempt at a call. One that the run gave up on has no result. */
export interface RecordedCall {
  result?: Result;
}

export interface RecordedRequest {
  id: string;
  place: string;
  nodeId: string;
  calls: string;
}

/** Something that came from outside the run, or a moment at which the run moved. */
export type Cue = { at: number } & (
  | { kind: "moment" }
  | { kind: "result"; call: RecordedCall }
  | { kind: "request"; event: TraceEvent }
  | { kind: "signal"; place: string; event: TraceEvent }
  | { kind: "retry"; resolved?: TraceEvent }
);

export interface Recording {
  cues: Cue[];
  /** By signature, in the order in which they were made. */
  calls: Map<string, RecordedCall[]>;
  requests: RecordedRequest[];
}

const ABOUT_A_REQUEST = /^(decision_(recorded|lapsed)|approval_(reassigned|granted|rejected|responded|expired))$/;
const UNANSWERED = ["timeout", "no_answer", "interrupted"];

/** A value as text, without the ids that the engine makes up, which differ in every replay. */
export function comparable(value: unknown): string {
  return canonicalJson(value).replace(/\b(run|msg|call|req)_[0-9a-z]{10}[0-9a-f]{16}\b/g, "$1");
}

export function callsShown(calls: ApprovalRequest["calls"]): string {
  return comparable(calls.map(({ tool, args }) => [tool, args]));
}

/** Names a family's runs and calls in a way that holds for both a run and its replay. Give it every event, in order. */
export class Names {
  readonly #places = new Map<string, string>();
  readonly #runs = new Map<string, string>();
  readonly #starts = new Map<string, number>();
  readonly #prompts = new Map<string, unknown>();

  constructor(rootId: string) {
    this.#places.set(rootId, "");
    this.#runs.set("", rootId);
  }

  note(event: TraceEvent): void {
    const { runId, nodeId, childId, graphId, index, system, messages, messageCount, tools } = event;
    if (event.event === "llm_called" && event.attempt === 1)
      this.#prompts.set(`${runId} ${nodeId}`, { system, messages, messageCount, tools });
    if (event.event !== "child_started") return;
    const start = `${this.placeOf(runId)}/${graphId}[${index}]`;
    const turn = this.#starts.get(start) ?? 0;
    this.#starts.set(start, turn + 1);
    this.#places.set(String(childId), start + turn);
    this.#runs.set(start + turn, String(childId));
  }

  placeOf(runId: string): string {
    return this.#places.get(runId) ?? runId;
  }

  runAt(place: string): string | undefined {
    return this.#runs.get(place);
  }

  /** A result stands only for the same tool and arguments, or the same model and prompt. */
  signature(
    runId: string,
    nodeId: string,
    { tool, args, model }: Partial<Record<"tool" | "args" | "model", unknown>>,
  ): string {
    const call = tool === undefined ? { model, prompt: this.#prompts.get(`${runId} ${nodeId}`) } : { tool, args };
    return comparable([this.placeOf(runId), call]);
  }
}

export function recordingOf(rootId: string, steps: TraceEvent[][]): Recording {
  const recording: Recording = { cues: [], calls: new Map(), requests: [] };
  const names = new Names(rootId);
  const open = new Map<string, RecordedCall>();
  for (const step of steps) {
    const at = Date.parse(step[0]?.at ?? "");
    const cues: Cue[] = [];
    for (const event of step) {
      names.note(event);
      const { event: name, runId, nodeId = "" } = event;
      const place = names.placeOf(runId);
      if (name === "tool_called" || name === "llm_called") {
        const [call, signature] = [
          {},
          names.signature(runId, nodeId, { tool: event.tool, args: event.args, model: event.model }),
        ];
        open.set(slotOf(event), call);
        recording.calls.set(signature, [...(recording.calls.get(signature) ?? []), call]);
      } else if (/^(tool_completed|llm_output_received|(tool|llm)_failed)$/.test(name)) {
        const call = open.get(slotOf(event));
        open.delete(slotOf(event));
        if (call) call.result = resultOf(event, step);
        if (call?.result) cues.push({ at, kind: "result", call });
      } else if (name === "approval_requested") {
        const calls = callsShown(event.calls as ApprovalRequest["calls"]);
        recording.requests.push({ id: String(event.requestId), place, nodeId, calls });
      } else if (ABOUT_A_REQUEST.test(name)) cues.push({ at, kind: "request", event });
      else if (name === "signal_received") cues.push({ at, kind: "signal", place, event });
    }
    const resolved = step.find(({ event }) => event === "call_resolved");
    if (resolved || step.some(({ event, runId }) => event === "run_retried" && runId === rootId))
      cues.unshift({ at, kind: "retry", resolved });
    // An expiry is no cause but a result, of time having passed.
    const isTimed = cues.every((cue) => cue.kind === "request" && cue.event.event === "approval_expired");
    recording.cues.push(...(isTimed ? [{ at, kind: "moment" } as const] : []), ...cues);
  }
  return recording;
}

/** The trace says what came of a failure, and not its kind. This gives one that has the same consequences. */
function resultOf(event: TraceEvent, step: TraceEvent[]): Result | undefined {
  const { result, update, goto, model, text, output, toolCalls, usage, asked } = event;
  if (event.event === "tool_completed") return { kind: "ok", value: { result, update, goto } as ToolOutput };
  if (event.event === "llm_output_received")
    return { kind: "ok", value: { model, text, output, toolCalls, usage, asked } as ModelReply };
  const { code, message } = event.error as RunError;
  if (code === "aborted") return undefined;
  const retryable = event.willRetry === true;
  const isUnknown = step.some(
    (later) =>
      later.nodeId === event.nodeId &&
      (later.event === "call_outcome_unknown" || (later.error as RunError | undefined)?.code === "outcome_unknown"),
  );
  let kind: CallFailure["kind"] = retryable ? "unsent" : "refused";
  if (code !== "invalid_result" && (isUnknown || UNANSWERED.includes(code))) kind = "unanswered";
  return { kind, code, message, retryable };
}
