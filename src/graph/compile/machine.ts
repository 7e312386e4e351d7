import { type AnyStateMachine, createMachine, enqueueActions, fromPromise } from "xstate";
import { messageOf } from "../../../schemas/errors.ts";
import { isObject } from "../../../schemas/json.ts";
import type { Fault } from "../../nodes/node-error.ts";
import { outgoing } from "../plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode } from "../plan/types.ts";
import { isLive, type MachineContext, type MachineInput, type NodeEvent, visitOf } from "./context.ts";
import { Reaction } from "./reaction.ts";
import { canTake, routingFault } from "./routing.ts";
import { machineConfig } from "./states.ts";

type Params = { node?: string; edge?: number };
type Scope = { context: MachineContext; event: NodeEvent };

/** The engine does an invoked node's work as a durable effect, so the actor itself only ever waits. */
const doneByEngine = fromPromise(() => new Promise<never>(() => {}));

/** Compiles a valid plan to an XState machine. This costs milliseconds, so keep the result. */
export function compileMachine(plan: Plan): AnyStateMachine {
  const nodes = [...plan.nodes.values()];
  const edges = new Map(nodes.flatMap(outgoing).map((edge) => [edge.index, edge]));
  const nodeOf = (params: Params): PlannedNode => plan.nodes.get(params.node ?? "") as PlannedNode;
  const edgeOf = (params: Params): PlannedEdge => edges.get(params.edge ?? -1) as PlannedEdge;

  const action = (react: (reaction: Reaction, params: Params, event: NodeEvent) => void): unknown =>
    enqueueActions(({ context, event, enqueue }, params) => {
      const reaction = new Reaction(plan, context as MachineContext);
      react(reaction, params as Params, event);
      if (reaction.context !== context) enqueue.assign(() => reaction.context);
      for (const notice of reaction.notices) enqueue(notice);
      for (const raised of reaction.raised) enqueue.raise(raised);
    });

  const implementations = {
    actions: {
      enter: action((reaction, params, event) => reaction.enter(nodeOf(params), event)),
      leave: action((reaction, params) => reaction.leave(nodeOf(params))),
      receive: action((reaction, params, event) => reaction.receive(nodeOf(params), event.output)),
      receiveError: action((reaction, params, event) => reaction.receiveError(nodeOf(params), faultOf(event.error))),
      reachDeadline: action((reaction, params) => reaction.reachDeadline(nodeOf(params))),
      finishContainer: action((reaction, params) => reaction.finishContainer(nodeOf(params))),
      takeEdge: action((reaction, params, event) => reaction.takeEdge(edgeOf(params), event)),
      failRouting: action((reaction, params) => reaction.failRouting(nodeOf(params))),
      reroute: action((reaction, params) => reaction.reroute(nodeOf(params))),
    },
    guards: {
      canTake: ({ context }: Scope, params: Params) => canTake(context, edgeOf(params)),
      cannotRoute: ({ context }: Scope, params: Params) => routingFault(context, nodeOf(params)) !== undefined,
      hasOutcome: ({ context }: Scope, params: Params) => visitOf(context, nodeOf(params))?.outcome !== undefined,
      isOvertaken: ({ context, event }: Scope, params: Params) =>
        !isLive(context, nodeOf(params)) || visitOf(context, nodeOf(params))?.number !== event.visit,
    },
    actors: Object.fromEntries(
      nodes
        .flatMap(({ work }) => (work.mode === "invoked" ? Object.values(work.phases ?? [work.actor]) : []))
        .map((actor) => [actor, doneByEngine]),
    ),
  };
  const context = ({ input }: { input?: MachineInput }): MachineContext => {
    const { state = {}, run = { id: "", requester: "" }, breakpoints } = input ?? {};
    return { state, run, visits: 0, visitLimit: plan.maxSteps, active: {}, grants: {}, breakpoints, result: null };
  };
  const output = ({ context }: Scope): MachineContext["result"] => context.result;
  // The definition is built from data, so XState's types have nothing to check it against.
  return createMachine({ ...machineConfig(plan), context, output } as never, implementations as never);
}

function faultOf(error: unknown): Fault {
  const { code, message } = isObject(error) ? error : { code: undefined, message: undefined };
  return {
    code: typeof code === "string" ? code : "node_failed",
    message: typeof message === "string" ? message : messageOf(error),
  };
}
