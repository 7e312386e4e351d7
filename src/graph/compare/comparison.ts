import { charge } from "../../../schemas/allowance.ts";
import { canonicalJson, own } from "../../../schemas/json.ts";
import { graphsRunBy } from "../children.ts";
import { writersByField } from "../plan/tree.ts";
import type { PlannedNode } from "../plan/types.ts";
import type { Content } from "./changes.ts";

/** How many more nodes may be visited in looking for ways around gates. A graph and its children share one. */
export interface Allowance {
  visits: number;
}

export const MAX_VISITS = 500_000;
const WORK_PER_VISIT = 10;

/** One of the two versions, with what is looked up in it again and again. */
export class Side {
  readonly plan: Content["plan"];
  readonly writers: ReadonlyMap<string, PlannedNode[]>;
  readonly #content: Content;
  readonly #configs: Map<string, { type: string; config: Record<string, unknown> }>;
  readonly #behaviours = new Map<PlannedNode, string>();

  constructor(content: Content) {
    this.#content = content;
    this.plan = content.plan;
    this.writers = writersByField(this.plan);
    this.#configs = new Map(this.plan.graph.nodes.map(({ id, type, config = {} }) => [id, { type, config }]));
  }

  configOf<Config>(nodeId: string): Config {
    return (this.#configs.get(nodeId)?.config ?? {}) as Config;
  }

  /** Text that changes if what a node writes or picks can. A gate writes what people say, whatever its other keys. */
  behaviourOf(node: PlannedNode): string {
    const known = this.#behaviours.get(node);
    if (known !== undefined) return known;
    const { pins, profiles } = this.#content;
    const written = this.#configs.get(node.id);
    const behaviour = canonicalJson(
      node.gate
        ? "gate"
        : [written, own(profiles, String(written?.config.profile)), graphsRunBy(node).map(({ pin }) => own(pins, pin))],
    );
    this.#behaviours.set(node, behaviour);
    return behaviour;
  }

  /** Text that changes if what a field can start with does. */
  declarationOf(name: string): string {
    const { description: _description, ...field } = this.plan.graph.stateSchema?.find((f) => f.name === name) ?? {};
    return canonicalJson(field);
  }
}

/** Two versions of a graph. */
export class Comparison {
  readonly before: Side;
  readonly after: Side;
  readonly #allowance: Allowance;
  /** By tool or child graph, the nodes that have it now and did not before. */
  readonly #takers = new Map<string, PlannedNode[]>();

  constructor(before: Content, after: Content, allowance: Allowance) {
    this.before = new Side(before);
    this.after = new Side(after);
    this.#allowance = allowance;
    for (const node of after.plan.nodes.values()) {
      const known = effectsOf(before.plan.nodes.get(node.id));
      for (const effect of effectsOf(node).filter((each) => !known.includes(each))) {
        if (!this.#takers.get(effect)?.push(node)) this.#takers.set(effect, [node]);
      }
    }
  }

  /** The nodes that now do an old node's work: the one with its id, and any that has taken up its tool or child graph. */
  successorsOf(old: PlannedNode): PlannedNode[] {
    const same = this.after.plan.nodes.get(old.id);
    return [...new Set([...(same ? [same] : []), ...effectsOf(old).flatMap((each) => this.#takers.get(each) ?? [])])];
  }

  /** False once the allowance is used up. */
  spend(visits: number): boolean {
    charge(visits * WORK_PER_VISIT);
    this.#allowance.visits -= visits;
    return this.#allowance.visits >= 0;
  }
}

function effectsOf(node: PlannedNode | undefined): string[] {
  if (node?.call) return [`tool ${node.call.tool}`];
  if (node?.child) return [`graph ${node.child.graph}`];
  return [...(node?.toolbox?.runs ? node.toolbox.offers.byName.values() : [])].flatMap((offer) => {
    if (offer.kind === "tool") return [`tool ${offer.tool}`];
    return offer.kind === "graph" ? [`graph ${offer.graph}`] : [];
  });
}

export function nameOf({ id, label }: PlannedNode): string {
  return `"${label ?? id}"`;
}
