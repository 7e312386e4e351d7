import type { Analysis, GraphComparison } from "../../schemas/design.ts";
import type { Diagnostic, Validation } from "../../schemas/diagnostic.ts";
import type { Graph } from "../../schemas/graph.ts";
import type { Limits } from "../../schemas/limits.ts";
import type { ProfileSettings } from "../../schemas/profile.ts";
import type { Catalog } from "../nodes/catalog.ts";
import type { ChildInterface, GraphReference } from "../nodes/kind.ts";
import { outlineOf, protectionsOf } from "./analyze.ts";
import { graphsRunBy, interfaceOf } from "./children.ts";
import { type Content, changesBetween } from "./compare/changes.ts";
import { type Pinned, weakeningsBetween } from "./compare/descendants.ts";
import { planGraph } from "./plan/plan.ts";
import type { Plan, PlanOptions } from "./plan/types.ts";
import { type ActivePosition, proveFrom } from "./proof/from-position.ts";
import { checkGraph } from "./validate.ts";

/** What every task is done under. */
export interface Setting {
  catalog: Catalog;
  limits: Limits;
}

export interface Subject {
  /** Any JSON. */
  graph: unknown;
  profiles: Record<string, ProfileSettings>;
  /** The graphs that it may run, by `childName`. Left out, none is checked. */
  children?: Record<string, ChildInterface>;
}

/** What is kept of a valid graph's plan. */
export interface ValidGraph {
  graph: Graph;
  runs: (GraphReference & { pin: string })[];
  /** With a depth of 0. */
  asChild: ChildInterface;
}

export type Version = Omit<Content, "plan"> & { graph: Graph };

interface Signatures {
  check: { input: Subject; output: Validation & { valid?: ValidGraph } };
  analyze: { input: Subject; output: Analysis };
  /** The output is whole only if no child is `lacking` from the input. */
  compare: {
    input: { before?: Version; after: Version; children: Record<string, Version> };
    output: Omit<GraphComparison, "version"> & { lacking: Pinned[] };
  };
  proveFrom: { input: Omit<Version, "pins"> & { position: ActivePosition }; output: Diagnostic[] };
}

export type TaskName = keyof Signatures;
export type TaskOutput<Name extends TaskName> = Signatures[Name]["output"];

/** Work on a graph that can take seconds. It and its output are plain data, so that another thread can do it. */
export interface Task<Name extends TaskName = TaskName> {
  name: Name;
  input: Signatures[Name]["input"];
  setting: Setting;
}

const TASKS: { [Name in TaskName]: (input: Signatures[Name]["input"], setting: Setting) => TaskOutput<Name> } = {
  check(subject, setting) {
    const { plan, ...validation } = checkGraph(subject.graph, optionsFor(subject, setting));
    if (!plan) return validation;
    const runs = [...plan.nodes.values()].flatMap(graphsRunBy);
    return { ...validation, valid: { graph: plan.graph, runs, asChild: interfaceOf(plan, 0) } };
  },
  analyze(subject, setting) {
    let outline: ReturnType<typeof outlineOf> = { nodes: [], variables: [] };
    const onPlanned = (plan: Plan): void => {
      outline = outlineOf(plan);
    };
    const { plan, ...validation } = checkGraph(subject.graph, { ...optionsFor(subject, setting), onPlanned });
    return { ...validation, ...outline, protections: plan ? protectionsOf(plan, setting.catalog) : [] };
  },
  compare({ before, after, children }, { catalog, limits }) {
    // All are planned alike, and with the catalog, which knows the fields that tools write.
    const contentOf = ({ graph, pins, profiles }: Version): Content => ({
      plan: planVersion({ graph, profiles }, limits, catalog),
      pins,
      profiles,
    });
    const [old, now] = [before && contentOf(before), contentOf(after)];
    const lacking: Pinned[] = [];
    const read = (child: Pinned): Content | undefined => {
      const version = children[childName(child)];
      if (!version) lacking.push(child);
      return version && contentOf(version);
    };
    return { changes: changesBetween(old, now), weakenings: old ? weakeningsBetween(old, now, read) : [], lacking };
  },
  proveFrom: ({ graph, profiles, position }, setting) => proveFrom(graph, { ...setting, profiles }, position),
};

export function performTask<Name extends TaskName>({ name, input, setting }: Task<Name>): TaskOutput<Name> {
  return TASKS[name](input, setting);
}

export function childName({ graph, version }: GraphReference): string {
  return `${graph} ${version}`;
}

/** A limit that has been lowered since a version was published must not change its shape. */
export function planVersion({ graph, profiles }: Omit<Version, "pins">, limits: Limits, catalog?: Catalog): Plan {
  return planGraph(graph, { catalog, limits: { ...limits, maxNesting: Infinity }, profiles });
}

function optionsFor({ profiles, children }: Subject, setting: Setting): PlanOptions {
  return { ...setting, profiles, childGraph: children && ((reference) => children[childName(reference)]) };
}
