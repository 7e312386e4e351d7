import type { AnyMachineSnapshot, AnyStateMachine } from "xstate";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { type Json, type JsonObject, own, without } from "../../../schemas/json.ts";
import type { Limits } from "../../../schemas/limits.ts";
import type { RunError } from "../../../schemas/run.ts";
import type { Variables } from "../../expressions/types.ts";
import { type MachineContext, variablesOf, visitOf } from "../../graph/compile/context.ts";
import { stateAfter } from "../../graph/compile/reaction.ts";
import type { Plan, PlannedNode, PlanOptions } from "../../graph/plan/types.ts";
import type { ChildInterface, InvokedWork } from "../../nodes/kind.ts";
import { attempt, type Fault } from "../../nodes/node-error.ts";
import type { TenantCatalog } from "../catalog.ts";
import type { RunRecord } from "../ports/records.ts";
import type { Message } from "./command.ts";
import type { Activity, RunDocument } from "./document.ts";

export interface Program {
  plan: Plan;
  machine: AnyStateMachine;
  /** What its plan was made with. */
  planning: PlanOptions;
  nodesByKey: ReadonlyMap<string, PlannedNode>;
  /** The version of a graph that one of its nodes runs, as it was pinned at publish. */
  pinnedVersion(pin: string): number;
  /** The graphs that its nodes offer to models, by pin. */
  offeredGraphs: ReadonlyMap<string, ChildInterface>;
}

/** All that a step takes from outside the run. */
export interface Surroundings {
  now: number;
  newId(prefix: string): string;
  catalog: TenantCatalog;
  limits: Limits;
  /** How many calls this process can make at once. The rest are queued for any worker. */
  slots: number;
  /** How many child runs this step may start. */
  childStarts: number;
}

/** A trace event before it has its number and time. */
export type Trace = { event: string; nodeId?: string; [detail: string]: Json | undefined };

/** What has come of an activity. The machine is told once the part of the step that found it out has finished. */
export type Report = { token: string; output: unknown } | { token: string; fault: Fault };

/** A run in the middle of one step. If the step is refused, this is thrown away and nothing has changed. */
export class WorkingRun {
  readonly program: Program;
  readonly around: Surroundings;
  readonly record: RunRecord;
  readonly callerContext: JsonObject;
  #timestamp: string | undefined;
  snapshot: AnyMachineSnapshot;
  activities: RunDocument["activities"];
  failure: RunError | null;
  cancelled: boolean;
  unknownCalls: RunDocument["unknownCalls"];
  signals: RunDocument["signals"];
  approvers: RunDocument["approvers"];
  repair: RunDocument["repair"];
  hasActed: RunDocument["hasActed"];
  lastToken: number;

  readonly trace: Trace[] = [];
  readonly reports: Report[] = [];
  readonly messages: Message[] = [];
  /** The requests that this step has opened, changed or closed, as they are now. */
  readonly requests = new Map<string, ApprovalRequest>();

  constructor(
    program: Program,
    around: Surroundings,
    record: RunRecord,
    document: Omit<RunDocument, "snapshot">,
    snapshot: AnyMachineSnapshot,
  ) {
    this.program = program;
    this.around = around;
    this.record = record;
    this.snapshot = snapshot;
    this.activities = document.activities;
    this.failure = document.failure;
    this.cancelled = document.cancelled;
    this.unknownCalls = document.unknownCalls;
    this.signals = document.signals;
    this.approvers = document.approvers;
    this.repair = document.repair;
    this.hasActed = document.hasActed;
    this.callerContext = document.context;
    this.lastToken = document.lastToken;
  }

  get context(): MachineContext {
    return this.snapshot.context;
  }

  get state(): JsonObject {
    return this.context.state;
  }

  /** Whoever started, forked or edited the run. None of them approves in it. */
  get requesters(): string[] {
    return [this.record.requester, ...(this.repair?.by ?? [])];
  }

  get timestamp(): string {
    this.#timestamp ??= new Date(this.around.now).toISOString();
    return this.#timestamp;
  }

  node(id: string): PlannedNode {
    const node = this.program.plan.nodes.get(id);
    if (!node) throw new Error(`Run ${this.record.id} refers to a node "${id}" that its version does not have`);
    return node;
  }

  /** What a node's expressions see now, or with another state. */
  variablesAt(node: PlannedNode, state = this.state): Variables {
    return variablesOf(this.context, visitOf(this.context, node)?.error, state);
  }

  activity(token: string): Activity | undefined {
    return own(this.activities, token);
  }

  /** The activities of one kind, oldest first, each with its token. */
  all<Kind extends Activity["kind"]>(kind: Kind): [string, Extract<Activity, { kind: Kind }>][] {
    return Object.entries(this.activities).filter(
      (entry): entry is [string, Extract<Activity, { kind: Kind }>] => entry[1].kind === kind,
    );
  }

  add(activity: Activity): string {
    const token = String(++this.lastToken);
    this.put(token, activity);
    return token;
  }

  put(token: string, activity: Activity): void {
    this.activities = { ...this.activities, [token]: activity };
  }

  remove(token: string): void {
    this.activities = without(this.activities, token);
  }

  /** Why a node could not take this output. */
  outputFault(nodeId: string, output: unknown): Fault | undefined {
    const node = this.node(nodeId);
    const { finish } = node.work as InvokedWork;
    const { progress } = visitOf(this.context, node) ?? {};
    const applied = attempt(() =>
      stateAfter(this.program.plan, this.state, finish(output as never, this.state, progress)),
    );
    return applied.ok ? undefined : applied.fault;
  }

  /** A sensitive call has taken effect. Only a parent has any use for that. */
  noteActed(): void {
    if (this.record.parentId) this.hasActed = true;
  }

  /** Fails the run, past any `error` edge. The first cause stands, unless money may have moved. */
  fail(error: RunError): void {
    if (!this.failure || (error.code === "outcome_unknown" && this.failure.code !== error.code)) this.failure = error;
  }

  failAt(nodeId: string, { code, message }: Fault): void {
    const error = { code, message, nodeId };
    this.trace.push({ event: "node_failed", nodeId, error });
    this.fail(error);
  }
}
