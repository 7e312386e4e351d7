import type { JsonObject } from "../../../schemas/json.ts";
import { stateKey } from "../plan/state-key.ts";
import { ancestors, isWithin } from "../plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode } from "../plan/types.ts";
import { outcomeEvent, phaseEvent, resumeEvent } from "./context.ts";

/** The machine's definition as plain JSON: nodes are states, edges are transitions, and all code is named. */
export function machineConfig(plan: Plan): JsonObject {
  return {
    id: stateKey(plan.graph.id),
    ...(plan.graph.description && { description: plan.graph.description }),
    initial: plan.start?.key ?? null,
    states: statesOf(plan, plan.top),
  };
}

/** XState's own id for a node's state. */
export function stateId(plan: Plan, node: PlannedNode): string {
  return [stateKey(plan.graph.id), ...[node, ...ancestors(node)].reverse().map(({ key }) => key)].join(".");
}

/** The event that XState raises when a node's deadline passes. */
export function deadlineEvent(plan: Plan, node: PlannedNode): string {
  return `xstate.after.${node.deadline?.afterMs}.${stateId(plan, node)}`;
}

function statesOf(plan: Plan, nodes: PlannedNode[]): JsonObject {
  return Object.fromEntries(nodes.map((node) => [node.key, stateOf(plan, node)]));
}

function stateOf(plan: Plan, node: PlannedNode): JsonObject {
  const { work, deadline } = node;
  const named = (type: string): JsonObject => ({ type, params: { node: node.id } });
  const transitions = [...node.edges].map(([outcome, edges]) => {
    const mayFail = edges.some((edge) => edge.condition);
    return [
      outcomeEvent(node, stateKey(outcome)),
      [
        // Another lane can end the container between a node's raising its outcome and that event's turn.
        ...(node.parent ? [{ guard: named("isOvertaken") }] : []),
        ...(mayFail ? [{ guard: named("cannotRoute"), actions: named("failRouting") }] : []),
        ...edges.map((edge) => transitionOf(plan, edge)),
      ],
    ];
  });
  const invoking = (src: string): JsonObject => ({
    invoke: {
      id: node.key,
      src,
      input: { node: node.id },
      onDone: { actions: named("receive") },
      onError: { actions: named("receiveError") },
    },
  });
  const phases = Object.entries((work.mode === "invoked" && work.phases) || {});
  const phaseChanges = phases.map(([name]) => [phaseEvent(node, name), { target: `.${name}` }]);
  const resume = [
    ...(node.edges.size > 0 ? [{ guard: named("hasOutcome"), actions: named("reroute") }] : []),
    { target: node.key, reenter: true },
  ];
  return {
    ...(node.label && { description: node.label }),
    ...(node.boundary === "end" && { type: "final" }),
    ...(work.mode === "lanes" && { type: "parallel" }),
    entry: named("enter"),
    // XState also runs the exit actions of the final state that ends a machine.
    ...(node.boundary === "end" && !node.parent ? {} : { exit: named("leave") }),
    ...(work.mode === "invoked" && phases.length === 0 && invoking(work.actor)),
    ...(phases[0] && {
      initial: phases[0][0],
      states: Object.fromEntries(phases.map(([name, actor]) => [name, invoking(actor)])),
    }),
    ...(deadline && { after: { [deadline.afterMs]: { actions: named("reachDeadline") } } }),
    ...(work.mode === "sequence" && {
      initial: node.initial[0]?.key ?? null,
      onDone: { actions: named("finishContainer") },
    }),
    ...(node.children.length > 0 && { states: statesOf(plan, node.children) }),
    on: { ...Object.fromEntries([...transitions, ...phaseChanges]), [resumeEvent(node)]: resume },
  };
}

function transitionOf(plan: Plan, edge: PlannedEdge): JsonObject {
  const { source, target, condition } = edge;
  const params = { edge: edge.index, ...(condition && { when: condition.source }) };
  return {
    target: target.parent === source.parent ? target.key : `#${stateId(plan, target)}`,
    ...(isWithin(source, target) && { reenter: true }),
    ...((condition || (source.edges.get(edge.outcome)?.length ?? 0) > 1) && { guard: { type: "canTake", params } }),
    ...(edge.label && { description: edge.label }),
    actions: { type: "takeEdge", params: { edge: edge.index } },
  };
}
