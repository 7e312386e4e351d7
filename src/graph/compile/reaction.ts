import { type JsonObject, own, without } from "../../../schemas/json.ts";
import type { RunError } from "../../../schemas/run.ts";
import type { Grant } from "../../nodes/activity.ts";
import type { Completion, InvokedWork } from "../../nodes/kind.ts";
import { attempt, type Fault, NodeError } from "../../nodes/node-error.ts";
import { stateKey } from "../plan/state-key.ts";
import { argumentReads, errorHandler, isLane } from "../plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode } from "../plan/types.ts";
import {
  isLive,
  isWorking,
  type MachineContext,
  type NodeEvent,
  outcomeEvent,
  phaseEvent,
  type Visit,
  variablesOf,
  visitOf,
} from "./context.ts";
import { reasonFor, routingFault } from "./routing.ts";

/** After this many visits in a row a run lets others have a turn, so that no loop can stall the process. */
const VISITS_PER_TURN = 250;

/** What a machine tells whoever runs it, as actions without an implementation. */
export type Notice =
  | { type: "countersign.trace"; params: JsonObject & { event: string } }
  /** Whatever is still going on in or under this node is no longer wanted. */
  | { type: "countersign.settled"; params: { nodeId: string } }
  /** An error that no edge takes. The machine rests where it is, so that the run can be retried from there. */
  | { type: "countersign.failed"; params: RunError };

/** What one of the machine's actions does: the context that it leaves, and the events and notices that it gives. */
export class Reaction {
  context: MachineContext;
  readonly raised: NodeEvent[] = [];
  readonly notices: Notice[] = [];
  readonly #plan: Plan;

  constructor(plan: Plan, context: MachineContext) {
    this.#plan = plan;
    this.context = context;
  }

  enter(node: PlannedNode, { error, resumes }: NodeEvent): void {
    const { visits, visitLimit, active } = this.context;
    const visit: Visit = { number: visits + 1, ...(error && { error }) };
    this.context = { ...this.context, visits: visits + 1, active: { ...active, [node.key]: visit } };

    if (node.parent && !isWorking(this.context, node.parent)) this.#hold(node, "container");
    else if (isLane(node)) {
      // A lane cannot be entered again without its siblings, so it is never held by itself and is no visit of its own.
      this.context = { ...this.context, visits };
      this.#begin(node, visit);
    } else if (this.context.breakpoints?.before.includes(node.id) && resumes !== node.id) {
      this.#hold(node, "before");
      this.#trace("breakpoint_reached", node, { when: "before" });
    } else if (visits >= visitLimit) {
      this.#hold(node, "failed");
      const message = `The run has made ${visitLimit} node visits (limit maxSteps). Its state is kept.`;
      this.notices.push({ type: "countersign.failed", params: { code: "step_limit", message, nodeId: node.id } });
    } else if (visit.number % VISITS_PER_TURN === 0 && node.work.mode !== "invoked" && resumes !== node.id) {
      this.#hold(node, "yielded");
    } else this.#begin(node, visit);
  }

  leave(node: PlannedNode): void {
    const { held, progress } = visitOf(this.context, node) ?? {};
    const { leave } = node.work as InvokedWork;
    // There is no failing on the way out. What cannot be written is made up for whenever the conversation is read.
    if (leave && !held) attempt(() => this.#write(node, { updates: leave(this.context.state, progress) }));
    this.context = { ...this.context, active: without(this.context.active, node.key) };
  }

  /** An invoked node's task has come back. */
  receive(node: PlannedNode, output: unknown): void {
    const { finish } = node.work as InvokedWork;
    const { progress } = visitOf(this.context, node) ?? {};
    if (isWorking(this.context, node))
      this.#complete(node, () => finish(output as never, this.context.state, progress));
  }

  receiveError(node: PlannedNode, fault: Fault): void {
    if (isWorking(this.context, node)) this.#fail(node, fault, errorHandler(node));
  }

  reachDeadline(node: PlannedNode): void {
    const outcome = node.deadline?.outcome;
    if (outcome && isWorking(this.context, node)) this.#complete(node, () => ({ outcome }));
  }

  /** One of a container's ends has been reached. A lane counts toward its join; any other container is done. */
  finishContainer(node: PlannedNode): void {
    const ended = visitOf(this.context, node)?.ended;
    if (!ended || !isWorking(this.context, node)) return;
    if (!isLane(node)) {
      this.#complete(node, () => ({ outcome: "done" }));
      return;
    }
    this.#update(node, { outcome: "done" });
    this.#trace("node_completed", node, { outcome: "done", success: ended.succeeded > 0 });
    this.notices.push({ type: "countersign.settled", params: { nodeId: node.id } });
    const { parent } = node;
    const { succeeded, failed } = this.#count(parent, ended.succeeded > 0);
    const needed = parent.work.mode === "lanes" ? parent.work.needed : 0;
    if (succeeded >= needed) this.#complete(parent, () => ({ outcome: "done" }));
    else if (parent.children.length - failed < needed) this.#complete(parent, () => ({ outcome: "unmet" }));
  }

  takeEdge(edge: PlannedEdge, event: NodeEvent): void {
    const { id: edgeId, source, target, outcome } = edge;
    const reason = reasonFor(this.context, edge, event);
    this.#trace("edge_selected", source, { edgeId, source: source.id, target: target.id, outcome, reason });
  }

  /** The node's own `error` edge is for its work, so a fault in choosing an edge goes to a container's. */
  failRouting(node: PlannedNode): void {
    const fault = routingFault(this.context, node);
    if (fault) this.#fail(node, fault, errorHandler(node.parent));
  }

  /** A node whose work was done before it was held only chooses its edge again. */
  reroute(node: PlannedNode): void {
    const { held: _held, ...visit } = visitOf(this.context, node) as Visit;
    this.context = { ...this.context, active: { ...this.context.active, [node.key]: visit } };
    this.#raiseOutcome(node);
  }

  #begin(node: PlannedNode, visit: Visit): void {
    this.#trace("node_started", node, {});
    const grants = own(this.context.grants, node.key);
    if (grants) {
      this.context = { ...this.context, grants: without(this.context.grants, node.key) };
      this.#update(node, { grants });
    }
    const { work } = node;
    if (work.mode === "instant") this.#complete(node, () => work.run(variablesOf(this.context, visit.error)));
  }

  #complete(node: PlannedNode, work: () => Completion): void {
    const done = attempt(() => this.#write(node, work()));
    if (!done.ok) {
      this.#fail(node, done.fault, errorHandler(node));
      return;
    }
    const { outcome, phase, progress, choice, forced, result } = done.value;
    if (outcome === undefined) {
      if (progress !== undefined) this.#update(node, { progress });
      if (phase) this.raised.push({ type: phaseEvent(node, phase) });
      return;
    }
    this.#trace("node_completed", node, { outcome });
    this.#update(node, { outcome, ...(choice && { choice }), ...(forced && { forced }) });
    if (node.boundary !== "end") this.#settle(node);
    else if (node.parent) this.#count(node.parent, node.succeeds ?? true);
    else this.context = { ...this.context, result: result ?? null };
  }

  #write(node: PlannedNode, completion: Completion): Completion {
    const state = stateAfter(this.#plan, this.context.state, completion);
    this.context = { ...this.context, state, grants: this.#grantsAfter(node, completion) };
    return completion;
  }

  /** A write takes away the grants for arguments that read it; a gate then gives its own, or takes all away. */
  #grantsAfter(node: PlannedNode, { updates = {}, grants = [], outcome }: Completion): MachineContext["grants"] {
    const refused = node.gate && outcome !== node.outcomes[0]?.name ? node.gate.covers : [];
    const survives = ({ nodeId }: Grant): boolean =>
      !refused.includes(nodeId) &&
      !argumentReads(this.#plan.nodes.get(nodeId)).some((name) => Object.hasOwn(updates, name));
    const kept = Object.entries(this.context.grants).filter(([, held]) => held.every(survives));
    if (grants.length === 0 && kept.length === Object.keys(this.context.grants).length) return this.context.grants;
    const next = Object.fromEntries(kept);
    for (const grant of grants) {
      const key = stateKey(grant.nodeId);
      next[key] = [...(own(next, key) ?? []).filter(({ gateId }) => gateId !== grant.gateId), grant];
    }
    return next;
  }

  #fail(node: PlannedNode, fault: Fault, handler: PlannedNode | undefined): void {
    const error: RunError = { code: fault.code, message: fault.message, nodeId: node.id };
    this.#trace("node_failed", node, { error });
    if (!handler) {
      this.#update(node, { held: "failed" });
      this.notices.push({ type: "countersign.failed", params: error });
      return;
    }
    if (handler !== node) this.#trace("node_failed", handler, { error });
    this.#update(handler, { outcome: "error", error });
    this.#settle(handler);
  }

  /** A node's work is over. It goes on to choose an edge, unless a breakpoint stops it first. */
  #settle(node: PlannedNode): void {
    if (node.work.mode !== "instant") this.notices.push({ type: "countersign.settled", params: { nodeId: node.id } });
    if (this.context.breakpoints?.after.includes(node.id)) {
      this.#update(node, { held: "after" });
      this.#trace("breakpoint_reached", node, { when: "after" });
    } else this.#raiseOutcome(node);
  }

  #raiseOutcome(node: PlannedNode): void {
    const { number, outcome = "", error, choice } = visitOf(this.context, node) as Visit;
    const event = { type: outcomeEvent(node, stateKey(outcome)), visit: number, error, chosen: choice !== undefined };
    if (isLive(this.context, node)) this.raised.push(event);
  }

  /** A held entry is made again later, so only that one counts against the limit. */
  #hold(node: PlannedNode, held: Visit["held"]): void {
    this.#update(node, { held });
    this.context = { ...this.context, visits: this.context.visits - 1 };
  }

  #count(container: PlannedNode, success: boolean): NonNullable<Visit["ended"]> {
    const { succeeded, failed } = visitOf(this.context, container)?.ended ?? { succeeded: 0, failed: 0 };
    const ended = { succeeded: succeeded + Number(success), failed: failed + Number(!success) };
    this.#update(container, { ended });
    return ended;
  }

  #update(node: PlannedNode, change: Partial<Visit>): void {
    const visit = { ...(visitOf(this.context, node) as Visit), ...change };
    this.context = { ...this.context, active: { ...this.context.active, [node.key]: visit } };
  }

  #trace(event: string, node: PlannedNode, details: JsonObject): void {
    this.notices.push({ type: "countersign.trace", params: { event, nodeId: node.id, ...details } });
  }
}

/** The state that a completion leaves. Throws a `NodeError` if the state, or the run's output, cannot hold it. */
export function stateAfter(plan: Plan, state: JsonObject, completion: Completion): JsonObject {
  const tooLarge = completion.result && plan.state.sizeProblem(completion.result.output, "The output");
  if (tooLarge) throw new NodeError("limit_exceeded", tooLarge);
  return plan.state.apply(state, completion.updates ?? {});
}
