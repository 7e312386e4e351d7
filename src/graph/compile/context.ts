import { type Json, type JsonObject, own } from "../../../schemas/json.ts";
import type { RunError } from "../../../schemas/run.ts";
import type { Variables } from "../../expressions/types.ts";
import type { Grant } from "../../nodes/activity.ts";
import type { PlannedNode } from "../plan/types.ts";

/** The context of every compiled machine. Snapshots store it, so its shape is a stored format. */
export interface MachineContext {
  state: JsonObject;
  run: { id: string; requester: string; requesterManager?: string };
  visits: number;
  visitLimit: number;
  /** The visit that each active node is on, by state key. */
  active: Record<string, Visit>;
  /** Grants that have not been spent, by the state key of the node that they cover. */
  grants: Record<string, Grant[]>;
  breakpoints?: Breakpoints;
  /** Set by the end that finishes the run. */
  result: { outcome: string; output: Json } | null;
}

export interface MachineInput {
  state?: JsonObject;
  run?: MachineContext["run"];
  breakpoints?: Breakpoints;
}

/** Node ids. */
export interface Breakpoints {
  before: string[];
  after: string[];
}

export interface Visit {
  /** Counts the run's visits, so it tells this one from an earlier visit to the same node. */
  number: number;
  /** The latest error on the path that led here. */
  error?: RunError;
  /** The grants that this visit spent. */
  grants?: Grant[];
  /** Why the node is not moving. It moves again on its resume event. */
  held?: Hold;
  /** Set once the node's work is over and only the choice of an edge remains. */
  outcome?: string;
  /** What a node that works in several tasks has kept between them. */
  progress?: Json;
  choice?: number[];
  forced?: boolean;
  /** For a container: how many of its ends, or lanes, have been reached with and without success. */
  ended?: { succeeded: number; failed: number };
}

/**
 * `before` and `after`: a breakpoint. `yielded`: a long stretch of instant nodes is giving other runs a turn.
 * `container`: a container around it is held.
 */
export type Hold = "failed" | "before" | "after" | "yielded" | "container";

/** What a node raises when its work is over, and what resumes it. */
export interface NodeEvent {
  type: string;
  visit?: number;
  error?: RunError;
  /** Set when a held node is entered again, to that node's id. */
  resumes?: string;
  /** The node picked its edge itself. */
  chosen?: boolean;
  output?: unknown;
}

export function outcomeEvent(node: PlannedNode, outcomeKey: string): string {
  return `${node.key}:${outcomeKey}`;
}

export function phaseEvent(node: PlannedNode, phase: string): string {
  return `${node.key}>${phase}`;
}

export function resumeEvent(node: PlannedNode): string {
  return `${node.key}!resume`;
}

export function visitOf(context: MachineContext, node: PlannedNode): Visit | undefined {
  return own(context.active, node.key);
}

/** Whether a node's visit still matters: no container around it has finished. */
export function isLive(context: MachineContext, node: PlannedNode): boolean {
  if (!visitOf(context, node)) return false;
  return !node.parent || (visitOf(context, node.parent)?.outcome === undefined && isLive(context, node.parent));
}

/** Whether a node is in the middle of its work. */
export function isWorking(context: MachineContext, node: PlannedNode): boolean {
  const visit = visitOf(context, node);
  return isLive(context, node) && visit?.held === undefined && visit?.outcome === undefined;
}

export function variablesOf(context: MachineContext, error?: RunError, state = context.state): Variables {
  return (name) => {
    if (name === "run") return { ...context.run, remainingSteps: Math.max(0, context.visitLimit - context.visits) };
    return (name === "error" ? error : own(state, name)) ?? null;
  };
}
