import type { Write } from "../../nodes/kind.ts";
import { areConcurrent, argumentReads, isWithin, lanesAround } from "../plan/tree.ts";
import type { PlannedEdge, PlannedNode } from "../plan/types.ts";
import { caseOf, valueAt } from "./cases.ts";
import type { Act, Move } from "./flow.ts";
import type { Step } from "./search.ts";
import { EVERYTHING, NOTHING, type ValueSet, type Variable } from "./sets.ts";
import { type Quantity, type Space, UNKNOWN, type Verdicts } from "./space.ts";

/** How a lane can spoil the grants of other lanes: not at all, by revoking those given, or by changing the arguments. */
const [CALM, REVOKED, REWRITTEN] = [0, 1, 2];

/** What the search keeps track of while it is in a container of lanes. */
export interface LaneVariables {
  last: Variable;
  successes: Variable;
  /** The worst that the lanes followed so far, this one included, have done. */
  harm: Variable;
  /** The same, as it stood when this lane's turn began. */
  harmByOthers: Variable;
}

/** What all questions about one graph share. */
export interface Model {
  space: Space;
  lanes: ReadonlyMap<PlannedNode, LaneVariables>;
  /** 1 while the gate's grant for the call in question is held. */
  grants: ReadonlyMap<PlannedNode, Variable>;
  writers: ReadonlyMap<string, PlannedNode[]>;
}

/** What each move means for one call: for its grants, and for the quantities that are followed. */
export class Semantics {
  readonly #model: Model;
  readonly #call: PlannedNode;
  readonly #gates: PlannedNode[];
  readonly #reads: string[];
  readonly #followed: ReadonlySet<Quantity> | undefined;
  /** The nodes that can take away one of the call's grants. */
  readonly #spoilers: PlannedNode[];
  readonly #steps = new Map<Move, Step[]>();
  readonly #routes = new Map<PlannedEdge, ValueSet>();

  /** `followed` limits the search to those quantities, and to lanes that matter. That is quicker, and still sound. */
  constructor(model: Model, call: PlannedNode, gates: PlannedNode[], followed?: ReadonlySet<Quantity>) {
    this.#model = model;
    this.#call = call;
    this.#gates = gates;
    this.#reads = argumentReads(call);
    this.#followed = followed;
    this.#spoilers = [call, ...gates, ...this.#reads.flatMap((field) => model.writers.get(field) ?? [])];
  }

  stepsOf(move: Move): Step[] {
    let steps = this.#steps.get(move);
    steps ??= this.#skips(move) ? [only(NOTHING)] : move.acts.flatMap((act) => this.#act(act));
    this.#steps.set(move, steps);
    return steps;
  }

  #act(act: Act): Step[] {
    const { sets } = this.#model.space;
    switch (act.kind) {
      case "enter":
        return act.node === this.#call ? this.#spoil(act.node, REVOKED) : [];
      case "resume":
        return this.#resume(act.node);
      case "finish":
        return this.#finish(act.node, act.outcome);
      case "route":
        return [only(this.#route(act.edge))];
      case "fork": {
        const { last, successes, harm } = this.#lanes(act.node);
        return [{ kind: "forget", variable: last }, assign(successes, 0), assign(harm, CALM)];
      }
      case "follow": {
        const { last, harm, harmByOthers } = this.#lanes(act.lane.parent);
        const copy = this.#byValue(harm, (value) => [assign(harmByOthers, value)]);
        return this.#isSummarised(act.lane) ? [only(sets.is(last, indexOf(act.lane))), copy] : [copy];
      }
      case "summarise":
        return this.#isSummarised(act.lane) ? [] : [only(NOTHING)];
      case "last": {
        const isLast = sets.is(this.#lanes(act.lane.parent).last, indexOf(act.lane));
        return [only(act.is ? isLast : sets.minus(EVERYTHING, isLast))];
      }
      case "succeed": {
        const { successes } = this.#lanes(act.lane.parent);
        const oneShort = successes.size - 1;
        if (act.meets) return [only(sets.is(successes, oneShort))];
        return [this.#byValue(successes, (count) => [count < oneShort ? assign(successes, count + 1) : only(NOTHING)])];
      }
    }
  }

  /** Whether a move only makes sense inside a lane that is not being followed, and so need not be searched. */
  #skips({ acts: [first, second] }: Move): boolean {
    return first?.kind === "last" && !first.is && second?.kind === "resume" && this.#isSummarised(first.lane);
  }

  #isSummarised(lane: PlannedNode): boolean {
    return this.#followed !== undefined && !this.#spoilers.some((node) => isWithin(node, lane));
  }

  #finish(node: PlannedNode, outcome: string): Step[] {
    const writes = node.outcomes.find(({ name }) => name === outcome)?.writes ?? [];
    const steps = writes.flatMap((write) => this.#write(write));
    if (writes.some(({ field }) => this.#reads.includes(field))) steps.push(...this.#spoil(node, REWRITTEN));
    if (!this.#gates.includes(node)) return steps;
    if (outcome !== node.outcomes[0]?.name) return [...steps, ...this.#spoil(node, REVOKED)];
    // If another lane changed the arguments while the request was open, the approval was of other values.
    const { sets } = this.#model.space;
    const outdated = this.#threatenedLanes(node).reduce(
      (set, lane) => sets.or(set, sets.is(this.#lanes(lane.parent).harmByOthers, REWRITTEN)),
      NOTHING,
    );
    return [...steps, this.#choose(outdated, [assign(this.#grant(node), 0)], [assign(this.#grant(node), 1)])];
  }

  #write({ field, constant }: Write): Step[] {
    return this.#model.space
      .quantitiesOf(field)
      .filter((quantity) => this.#followed?.has(quantity) ?? true)
      .map((quantity): Step => {
        const { cases, constants, path } = quantity;
        const value = constant === undefined ? -1 : caseOf(cases, constants, valueAt(constant, path.slice(1)));
        return value < 0 ? { kind: "forget", variable: quantity } : assign(quantity, value);
      });
  }

  /** Takes every grant away now, and leaves word for the lanes that are followed later. */
  #spoil(node: PlannedNode, level: number): Step[] {
    const { sets } = this.#model.space;
    const warnings = lanesAround(node)
      .filter((lane) => this.#gates.some((gate) => isWithin(gate, lane.parent) && !isWithin(gate, lane)))
      .map((lane) => {
        const { harm } = this.#lanes(lane.parent);
        return this.#choose(
          sets.where(harm, (value) => value < level),
          [assign(harm, level)],
          [],
        );
      });
    return [...this.#gates.map((gate) => assign(this.#grant(gate), 0)), ...warnings];
  }

  /** What lanes followed earlier did could just as well have happened now, to the grants that this lane has given. */
  #resume(node: PlannedNode): Step[] {
    return this.#threatenedLanes(node).map((lane) => {
      const calm = this.#model.space.sets.is(this.#lanes(lane.parent).harmByOthers, CALM);
      const own = this.#gates.filter((gate) => isWithin(gate, lane));
      return this.#choose(
        calm,
        [],
        own.map((gate) => assign(this.#grant(gate), 0)),
      );
    });
  }

  #threatenedLanes(node: PlannedNode): ReturnType<typeof lanesAround> {
    return lanesAround(node).filter((lane) =>
      this.#spoilers.some((other) => other !== lane.parent && isWithin(other, lane.parent) && !isWithin(other, lane)),
    );
  }

  /** The states in which an edge may be taken: its own condition holds, and no earlier one does. */
  #route(edge: PlannedEdge): ValueSet {
    const { source, outcome } = edge;
    if (!this.#routes.has(edge)) {
      const { sets } = this.#model.space;
      const chosen = source.choosesEdge && outcome === source.outcomes[0]?.name;
      let untaken = EVERYTHING;
      for (const sibling of source.edges.get(outcome) ?? []) {
        const verdicts = chosen && source.overridesConditions ? undefined : this.#condition(sibling);
        this.#routes.set(sibling, sets.and(untaken, verdicts?.holds ?? EVERYTHING));
        if (!chosen) untaken = sets.and(untaken, verdicts?.fails ?? untaken);
      }
    }
    return this.#routes.get(edge) ?? EVERYTHING;
  }

  #condition({ condition, source }: PlannedEdge): Verdicts | undefined {
    const { space, writers } = this.#model;
    return (
      condition &&
      space.verdicts(condition.formula, (atom) => {
        const quantity = space.quantity(atom.path);
        if (!quantity || !(this.#followed?.has(quantity) ?? true)) return UNKNOWN;
        // Another lane may write the field at any moment, so testing it proves nothing.
        const shared = source.parent && writers.get(atom.path[0] ?? "")?.some((node) => areConcurrent(node, source));
        return shared ? UNKNOWN : space.atom(atom, quantity);
      })
    );
  }

  #choose(condition: ValueSet, then: Step[], otherwise: Step[]): Step {
    const opposite = this.#model.space.sets.minus(EVERYTHING, condition);
    return {
      kind: "either",
      branches: [
        [only(condition), ...then],
        [only(opposite), ...otherwise],
      ],
    };
  }

  #byValue(variable: Variable, steps: (value: number) => Step[]): Step {
    const { sets } = this.#model.space;
    const branches = Array.from({ length: variable.size }, (_, value) => [
      only(sets.is(variable, value)),
      ...steps(value),
    ]);
    return { kind: "either", branches };
  }

  #lanes(container: PlannedNode): LaneVariables {
    return this.#model.lanes.get(container) as LaneVariables;
  }

  #grant(gate: PlannedNode): Variable {
    return this.#model.grants.get(gate) as Variable;
  }
}

function only(set: ValueSet): Step {
  return { kind: "require", set };
}

function assign(variable: Variable, value: number): Step {
  return { kind: "assign", variable, value };
}

function indexOf(lane: PlannedNode): number {
  return lane.parent?.children.indexOf(lane) ?? 0;
}
