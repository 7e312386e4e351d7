import type { JsonObject } from "../../../schemas/json.ts";
import { outgoing, writersByField } from "../plan/tree.ts";
import type { Plan, PlannedEdge, PlannedNode } from "../plan/types.ts";
import { floorAtoms, type SensitiveCall } from "./floor.ts";
import { Flow } from "./flow.ts";
import { Joins } from "./joins.ts";
import { type Point, pointsFrom } from "./moves.ts";
import { Rivals } from "./rivals.ts";
import type { Variable } from "./sets.ts";
import { type Atom, atomsOf, type Quantity, Space } from "./space.ts";

/** What lanes have done to the grants of other lanes. */
export interface Harm {
  /** The worst that the lanes followed so far, this one included, have done. */
  soFar: Variable;
  /** The same, as it stood when this lane's turn began. */
  byOthers: Variable;
}

/** What is known of a run that is under way, in place of what is known of every run at its start. */
export interface Position {
  state: JsonObject;
  grants: { gateId: string; nodeId: string }[];
}

/** What all questions about one graph share: its moves, and the variables that describe a run. */
export class Model {
  readonly plan: Plan;
  readonly position: Position | undefined;
  readonly space: Space;
  readonly flow: Flow;
  readonly start: Point;
  readonly points: Point[];
  readonly joins: Joins;
  readonly #harms = new Map<PlannedNode, Harm>();
  readonly #grants = new Map<PlannedNode, Variable>();
  readonly #writers: Map<string, PlannedNode[]>;
  readonly #rivalWriters: Map<string, Rivals>;
  readonly #tested = new Map<PlannedEdge, Quantity[]>();

  constructor(plan: Plan, start: PlannedNode, calls: SensitiveCall[], position?: Position) {
    const nodes = [...plan.nodes.values()];
    // A diagram is cheapest to extend at its top, and a replay meets the conditions roughly in the author's order.
    const tested = nodes.flatMap(outgoing).flatMap(atomsOfEdge).reverse();
    const space = new Space(plan.state, [...calls.flatMap(floorAtoms), ...tested]);
    this.plan = plan;
    this.position = position;
    this.space = space;
    this.flow = new Flow(plan);
    this.start = this.flow.before(start);
    this.points = pointsFrom(this.start);
    this.joins = new Joins(space.sets);
    // The search goes backwards through the lanes, so in this order it always works near the top of its diagrams.
    for (const node of plan.top.flatMap(lastFirst)) {
      if (node.gate) this.#grants.set(node, space.newVariable(2));
      if (node.work.mode !== "lanes") continue;
      this.joins.add(node, node.work.needed, space);
      this.#harms.set(node, { soFar: space.newVariable(3), byOthers: space.newVariable(3) });
    }
    this.#writers = writersByField(plan);
    this.#rivalWriters = new Map([...this.#writers].map(([field, writers]) => [field, new Rivals(writers)]));
  }

  /** 1 while the gate's grant for the call in question is held. */
  grant(gate: PlannedNode): Variable {
    return this.#grants.get(gate) as Variable;
  }

  harm(container: PlannedNode): Harm {
    return this.#harms.get(container) as Harm;
  }

  writers(field: string): PlannedNode[] {
    return this.#writers.get(field) ?? [];
  }

  /** A node in another lane that can write the field while this node is active. */
  rivalWriter(field: string, node: PlannedNode): PlannedNode | undefined {
    return this.#rivalWriters.get(field)?.of(node);
  }

  /** The quantities that an edge's condition compares. */
  testedBy(edge: PlannedEdge): Quantity[] {
    const tested = this.#tested.get(edge) ?? this.space.quantitiesIn(atomsOfEdge(edge));
    this.#tested.set(edge, tested);
    return tested;
  }
}

function lastFirst(node: PlannedNode): PlannedNode[] {
  return [node, ...node.children.toReversed().flatMap(lastFirst)];
}

function atomsOfEdge({ condition }: PlannedEdge): Atom[] {
  return condition ? atomsOf(condition.formula) : [];
}
