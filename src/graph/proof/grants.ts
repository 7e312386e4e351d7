import type { Write } from "../../nodes/kind.ts";
import { argumentReads } from "../plan/tree.ts";
import type { PlannedNode } from "../plan/types.ts";
import type { SensitiveCall } from "./floor.ts";
import type { Model } from "./model.ts";
import { type Lane, lanesOf, Rivals } from "./rivals.ts";
import { EVERYTHING, NOTHING, type Sets, type ValueSet } from "./sets.ts";
import { assign, only, type Step, when } from "./steps.ts";

/** How a lane can spoil the grants of other lanes: not at all, by revoking those given, or by changing the arguments. */
const [CALM, REVOKED, REWRITTEN] = [0, 1, 2];

/** How a run gains and loses the grants for one call. */
export class Grants {
  /** The nodes that can take one away. */
  readonly spoilers: Rivals;
  readonly #model: Model;
  readonly #sets: Sets;
  readonly #call: SensitiveCall;
  readonly #reads: Set<string>;
  readonly #gates: Rivals;
  readonly #writers: Rivals;

  constructor(model: Model, call: SensitiveCall) {
    this.#model = model;
    this.#sets = model.space.sets;
    this.#call = call;
    this.#reads = new Set(argumentReads(call.node));
    const writers = [...this.#reads].flatMap((field) => model.writers(field));
    this.#sets.spend(call.gates.length + writers.length);
    this.spoilers = new Rivals([call.node, ...call.gates, ...writers]);
    this.#writers = new Rivals(writers);
    this.#gates = new Rivals(call.gates);
  }

  /** The states in which exactly those grants are held that the run begins with. */
  initial(): ValueSet {
    const sets = this.#sets;
    const held = this.#model.position?.grants.filter(({ nodeId }) => nodeId === this.#call.node.id) ?? [];
    return this.#call.gates.reduceRight(
      (set, gate) =>
        sets.and(set, sets.is(this.#model.grant(gate), Number(held.some(({ gateId }) => gateId === gate.id)))),
      EVERYTHING,
    );
  }

  enter(node: PlannedNode): Step[] {
    return node === this.#call.node ? this.#spoil(node, REVOKED) : [];
  }

  finish(node: PlannedNode, outcome: string, writes: Write[]): Step[] {
    const spoilt = writes.some(({ field }) => this.#reads.has(field)) ? this.#spoil(node, REWRITTEN) : [];
    if (!node.gate || !this.#call.gates.includes(node)) return spoilt;
    if (outcome !== node.outcomes[0]?.name) return [...spoilt, ...this.#spoil(node, REVOKED)];
    // If another lane changed the arguments while the request was open, the approval was of other values.
    const outdated = lanesOf(node)
      .filter((lane) => this.#writers.beside(lane))
      .reduce(
        (set, lane) => this.#sets.or(set, this.#sets.is(this.#model.harm(lane.parent).byOthers, REWRITTEN)),
        NOTHING,
      );
    return [...spoilt, assign(this.#model.grant(node), 1), when(this.#sets, outdated, this.#revoke([node]))];
  }

  /** What lanes followed earlier did could just as well have happened now, to the grants that this lane has given. */
  resume(node: PlannedNode): Step[] {
    return this.#threatenedLanes(node).map((lane) => {
      const harmed = this.#sets.where(this.#model.harm(lane.parent).byOthers, (level) => level !== CALM);
      return when(this.#sets, harmed, this.revokeGivenIn(lane));
    });
  }

  revokeGivenIn(lane: Lane): Step[] {
    if (!this.#gates.areIn(lane)) return [];
    this.#sets.spend(this.#call.gates.length);
    return this.#revoke(this.#call.gates.filter((gate) => lanesOf(gate).includes(lane)));
  }

  fork(container: PlannedNode): Step {
    return assign(this.#model.harm(container).soFar, CALM);
  }

  follow(lane: Lane): Step[] {
    if (!this.#isThreatened(lane)) return [];
    const { soFar, byOthers } = this.#model.harm(lane.parent);
    const copy = (level: number): Step[] => [only(this.#sets.is(soFar, level)), assign(byOthers, level)];
    return [{ kind: "either", branches: [CALM, REVOKED, REWRITTEN].map(copy) }];
  }

  /** Takes every grant away now, and leaves word for the lanes that are followed later. */
  #spoil(node: PlannedNode, level: number): Step[] {
    const warnings = lanesOf(node)
      .filter((lane) => this.#gates.beside(lane))
      .map((lane) => {
        const { soFar } = this.#model.harm(lane.parent);
        const lesser = this.#sets.where(soFar, (value) => value < level);
        return when(this.#sets, lesser, [assign(soFar, level)]);
      });
    return [...this.#revoke(this.#call.gates), ...warnings];
  }

  #revoke(gates: PlannedNode[]): Step[] {
    return gates.map((gate) => assign(this.#model.grant(gate), 0));
  }

  #threatenedLanes(node: PlannedNode): Lane[] {
    return lanesOf(node).filter((lane) => this.#isThreatened(lane));
  }

  /** Whether the lane gives grants that another lane can spoil. */
  #isThreatened(lane: Lane): boolean {
    return this.#gates.areIn(lane) && this.spoilers.beside(lane) !== undefined;
  }
}
