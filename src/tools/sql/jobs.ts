import type { CallResult } from "../../engine/ports/calls.ts";
import type { JOBS } from "./child/jobs.ts";

/** What a SQL process can be asked to do. Inputs and outputs are JSON. */
export type JobName = keyof typeof JOBS;
export type JobInput<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[0];
export type JobOutput<Name extends JobName> = ReturnType<(typeof JOBS)[Name]>;

export interface JobMessage {
  name: JobName;
  input: unknown;
}

export type ChildMessage = { kind: "ready" } | CallResult<unknown>;
