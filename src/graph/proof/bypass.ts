import type { JsonObject } from "../../../schemas/json.ts";
import type { ApprovalRule } from "../../nodes/catalog.ts";
import type { PlannedNode } from "../plan/types.ts";
import { floorAtoms, type SensitiveCall } from "./floor.ts";
import type { Move } from "./flow.ts";
import { Grants } from "./grants.ts";
import type { Model } from "./model.ts";
import { type Lane, Rivals } from "./rivals.ts";
import { findRun, type Question, type Run } from "./search.ts";
import { semanticsOf } from "./semantics.ts";
import { NOTHING } from "./sets.ts";
import { type Shortfall, shortfallsOf } from "./shortfalls.ts";
import type { Quantity } from "./space.ts";
import { after } from "./steps.ts";
import { Values } from "./values.ts";

/** A run that makes a call while `rules` apply and are not met. */
export interface Bypass {
  path: PlannedNode[];
  rules: ApprovalRule[];
  /** The fields that the rules test, as they are at the call. */
  example: JsonObject;
}

/**
 * Finds the shortest run that makes a call without its approvals, if there is one.
 *
 * It begins with a rough view, which follows only the fields that the tool's rules test and only the lanes that can
 * touch those or the grants. A rough view has all real runs and more, so finding nothing in it is a proof. A run that
 * it finds is replayed with every field. If that fails, the fields that stopped it are followed too, and so on.
 */
export function findBypass(model: Model, call: SensitiveCall): Bypass | undefined {
  const { space } = model;
  const { sets } = space;
  const grants = new Grants(model, call);
  const shortfalls = shortfallsOf(model, call);
  const unapproved = shortfalls.reduce((union, { set }) => sets.or(union, set), NOTHING);
  const goal = { point: model.flow.before(call.node), set: sets.and(unapproved, model.joins.lastAround(call.node)) };
  const questionOf = (quantities: Quantity[], isSummarised: (lane: Lane) => boolean): Question => {
    const values = new Values(model, new Set(quantities));
    const start = { point: model.start, set: sets.and(grants.none(), values.initial()) };
    return { sets, start, goal, stepsOf: semanticsOf(model, { grants, values, isSummarised }) };
  };

  const decisive = space.quantitiesIn(floorAtoms(call));
  const followed = new Set(decisive);
  for (let everyLane = false; ; ) {
    const writers = [...followed].flatMap(({ field }) => model.writers(field));
    sets.spend(writers.length);
    const busy = [grants.spoilers, new Rivals(writers)];
    const isSummarised = (lane: Lane): boolean => !everyLane && !busy.some((nodes) => nodes.areIn(lane));
    const run = findRun(questionOf([...followed], isSummarised));
    if (!run) return undefined;

    const tested = testedAlong(model, run.moves);
    const replayed = replay(questionOf([...decisive, ...tested], isSummarised), run.moves);
    if (replayed.arrival === NOTHING) {
      const isNew = (quantity: Quantity): boolean => !followed.has(quantity);
      const blocking = testedAlong(model, replayed.moves.slice(-1)).filter(isNew);
      const added = blocking.length > 0 ? blocking : tested.filter(isNew);
      if (added.length === 0) throw new Error("The proof could not replay the run that it had found");
      for (const quantity of added) followed.add(quantity);
    } else if (run.moves.some(({ acts: [act] }) => act?.kind === "summarised" && act.is)) everyLane = true;
    else {
      const { rules, set } = shortfalls.find(({ set }) => sets.and(set, replayed.arrival) !== NOTHING) as Shortfall;
      const entered = run.moves.flatMap(({ acts: [act] }) => (act?.kind === "enter" ? [act.node] : []));
      return {
        path: [...entered, call.node],
        rules,
        example: space.example(sets.and(set, replayed.arrival), decisive),
      };
    }
  }
}

/** Makes the moves for as long as they are possible. If one is not, it is the last of the result. */
function replay({ sets, start, goal, stepsOf }: Question, moves: Move[]): Run {
  let { set } = start;
  for (const [index, move] of moves.entries()) {
    set = after(sets, stepsOf(move), set);
    if (set === NOTHING) return { moves: moves.slice(0, index + 1), arrival: set };
  }
  return { moves, arrival: sets.and(set, goal.set) };
}

/** The quantities that decide whether these moves can be made. */
function testedAlong(model: Model, moves: Move[]): Quantity[] {
  const tested = moves.flatMap(({ acts: [act] }) => {
    if (act?.kind !== "route") return [];
    const siblings = act.edge.source.edges.get(act.edge.outcome) ?? [];
    return siblings.slice(0, siblings.indexOf(act.edge) + 1).flatMap((edge) => model.testedBy(edge));
  });
  model.space.sets.spend(moves.length + tested.length);
  return [...new Set(tested)];
}
