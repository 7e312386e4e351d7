import type { Queue } from "./records.ts";

/** A piece of what a model is writing. */
export interface Delta {
  nodeId: string;
  attempt: number;
  delta: string;
}

export type News =
  | { kind: "step"; runId: string }
  | { kind: "effect"; queue: Queue; dueAt: number }
  | { kind: "delta"; runId: string; delta: Delta }
  /** News may have been missed. */
  | { kind: "gap" };

/** Tells a process what the others have committed. News only says when to read the store, so losing it costs only time. */
export interface Relay {
  listen(listener: (news: News) => void): void;
  /** A model's tokens are never stored, so they are passed on as they are. */
  sendDelta(runId: string, delta: Delta): void;
}
