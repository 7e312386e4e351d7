import type { CallFailure } from "./calls.ts";
import type { RunRecord } from "./records.ts";

/** One attempt at a tool or a model. It holds no arguments, prompts or results. */
export interface ObservedCall {
  kind: "tool" | "model";
  name: string;
  run: RunRecord;
  nodeId: string;
  attempt: number;
}

export interface CallEnd {
  /** `aborted`: the run stopped wanting the answer. */
  outcome: "ok" | "aborted" | CallFailure["kind"];
  /** Of a failure. */
  code?: string;
  usage?: { inputTokens: number; outputTokens: number };
}

export interface CallWatch {
  /** Must call `start` once and at once, in a context of its own if it likes, and return the result. */
  within?<T>(start: () => T): T;
  ended(end: CallEnd): void;
}

/** Is told what this process does, for metrics and traces. */
export interface Observer {
  callStarted?(call: ObservedCall): CallWatch;
  /** After the commit. */
  runStarted?(run: RunRecord): void;
  /** After the commit that completed, failed or cancelled it. A run that is retried ends again. */
  runEnded?(run: RunRecord): void;
}
