import type { Diagnostic } from "../../../schemas/diagnostic.ts";
import type { Graph } from "../../../schemas/graph.ts";
import type { Limits } from "../../../schemas/limits.ts";
import type { ProfileSettings } from "../../../schemas/profile.ts";
import type { CompiledCondition } from "../../expressions/types.ts";
import type { Catalog } from "../../nodes/catalog.ts";
import type { ChildInterface, GraphReference, NodeKind, NodePlan } from "../../nodes/kind.ts";
import type { StateModel } from "../state/model.ts";

/** A graph with its names resolved and its expressions compiled. Checks, proof and compiler all start from this. */
export interface Plan {
  graph: Graph;
  state: StateModel;
  nodes: ReadonlyMap<string, PlannedNode>;
  /** The nodes that are in no container. */
  top: PlannedNode[];
  /** Undefined only in a graph with errors. */
  start: PlannedNode | undefined;
  maxSteps: number;
}

export interface PlannedNode extends NodePlan {
  id: string;
  /** Its state's key in the machine. */
  key: string;
  label: string | undefined;
  boundary: NodeKind["boundary"];
  /** Its kind or config could not be understood, so what it declares is a guess. */
  broken: boolean;
  /** The outcomes that its edges may name. Undefined if its faults leave that open. */
  possibleOutcomes: string[] | undefined;
  parent: PlannedNode | undefined;
  children: PlannedNode[];
  /** The children that are entered with it: a sequence's start, or every lane. */
  initial: PlannedNode[];
  /** By outcome, in the order in which they are tried: conditional edges, then unconditional ones. */
  edges: Map<string, PlannedEdge[]>;
  /** The variables that its config reads. */
  reads: Set<string>;
}

export interface PlannedEdge {
  id: string;
  index: number;
  label: string | undefined;
  source: PlannedNode;
  target: PlannedNode;
  outcome: string;
  condition: CompiledCondition | undefined;
}

export interface PlanOptions {
  /** Left out, tools and models are not checked and nothing is proved. */
  catalog?: Catalog;
  limits: Limits;
  /**
   * Finds a graph that a node runs. `unavailable` means that there is no telling from here, and `circular` that it runs
   * this graph in turn. Left out, none is checked.
   */
  childGraph?(reference: GraphReference): ChildInterface | "unavailable" | "invalid" | "circular" | undefined;
  /** The agent profiles that there are. Left out, there is no telling from here. */
  profiles?: Record<string, ProfileSettings>;
  /** Is shown the plan before it is checked, and so even if the graph has errors. */
  onPlanned?(plan: Plan): void;
}

export type Report = (diagnostic: Diagnostic) => void;
