import type { JsonObject } from "../../../schemas/json.ts";
import type { ApprovalRule } from "../../nodes/catalog.ts";
import type { PlannedNode } from "../plan/types.ts";
import { floorAtoms, type SensitiveCall } from "./floor.ts";
import { Grants } from "./grants.ts";
import type { Model } from "./model.ts";
import type { Move } from "./moves.ts";
import type { Question, Run } from "./search.ts";
import { semanticsOf, type View } from "./semantics.ts";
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
 * Looks for a run that makes one call without its approvals.
 *
 * It begins with a rough view of the graph, which has all real runs and more, so finding nothing there is a proof. A
 * run that it does find is replayed in full detail. If that fails, the view is given the detail that it lacked.
 */
export class BypassFinder {
  readonly #model: Model;
  readonly #call: SensitiveCall;
  readonly #grants: Grants;
  readonly #shortfalls: Shortfall[];
  /** The quantities that the tool's rules test. */
  readonly #decisive: Quantity[];
  #view: View;

  constructor(model: Model, call: SensitiveCall) {
    this.#model = model;
    this.#call = call;
    this.#grants = new Grants(model, call);
    this.#shortfalls = shortfallsOf(model, call);
    this.#decisive = model.space.quantitiesIn(floorAtoms(call));
    this.#view = { quantities: new Set(this.#decisive), everyLane: false, earlierRounds: false };
  }

  find(search: (question: Question) => Run | undefined): Bypass | undefined {
    for (;;) {
      const view = this.#view;
      const run = search(this.#question(view));
      if (!run) return undefined;
      const tested = this.#testedAlong(run.moves);
      const detailed = { ...view, quantities: new Set([...view.quantities, ...tested]), earlierRounds: true };
      const replayed = replay(this.#question(detailed), run.moves);
      if (replayed.arrival === NOTHING) this.#view = this.#refined(view, tested, replayed.moves);
      else if (run.moves.some(summarisesLane)) this.#view = { ...view, everyLane: true };
      else return this.#describe(replayed);
    }
  }

  #question(view: View): Question {
    const model = this.#model;
    const { sets } = model.space;
    const { node } = this.#call;
    const values = new Values(model, view.quantities);
    const unapproved = this.#shortfalls.reduce((union, { set }) => sets.or(union, set), NOTHING);
    return {
      sets,
      points: model.points,
      stepsOf: semanticsOf(model, view, this.#grants, values),
      start: { point: model.start, set: sets.and(this.#grants.initial(), values.initial()) },
      goal: { point: model.flow.before(node), set: sets.and(unapproved, model.joins.lastAround(node)) },
    };
  }

  /** Adds the quantities of the move that could not be made, or else all that the run tested, or else the grants. */
  #refined(view: View, tested: Quantity[], made: Move[]): View {
    const added = [this.#testedAlong(made.slice(-1)), tested].find((some) =>
      some.some((quantity) => !view.quantities.has(quantity)),
    );
    if (added) return { ...view, quantities: new Set([...view.quantities, ...added]) };
    if (view.earlierRounds) throw new Error("The proof could not replay the run that it had found");
    return { ...view, earlierRounds: true };
  }

  /** The quantities that decide whether these moves can be made. */
  #testedAlong(moves: Move[]): Quantity[] {
    const tested = moves.flatMap(({ acts: [act] }) => {
      if (act?.kind !== "route") return [];
      const siblings = act.edge.source.edges.get(act.edge.outcome) ?? [];
      return siblings.slice(0, siblings.indexOf(act.edge) + 1).flatMap((edge) => this.#model.testedBy(edge));
    });
    this.#model.space.sets.spend(moves.length + tested.length);
    return [...new Set(tested)];
  }

  #describe({ moves, arrival }: Run): Bypass {
    const { space } = this.#model;
    const lacks = ({ set }: Shortfall): boolean => space.sets.and(set, arrival) !== NOTHING;
    const { rules, set } = this.#shortfalls.find(lacks) as Shortfall;
    const entered = moves.flatMap(({ acts: [act] }) => (act?.kind === "enter" ? [act.node] : []));
    const example = space.example(space.sets.and(set, arrival), this.#decisive);
    return { path: [...entered, this.#call.node], rules, example };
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

function summarisesLane({ acts: [act] }: Move): boolean {
  return act?.kind === "summarised" && act.is;
}
