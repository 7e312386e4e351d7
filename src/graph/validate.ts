import type { Diagnostic, Validation } from "../../schemas/diagnostic.ts";
import type { Graph } from "../../schemas/graph.ts";
import { isObject, type JsonObject, jsonProblem } from "../../schemas/json.ts";
import type { Limits } from "../../schemas/limits.ts";
import type { ChildInterface } from "../nodes/kind.ts";
import { checkDataFlow } from "./checks/data-flow.ts";
import { checkGates } from "./checks/gates.ts";
import { checkOutcomes } from "./checks/outcomes.ts";
import { checkOutdating } from "./checks/outdating.ts";
import { checkStructure } from "./checks/structure.ts";
import { interfaceOf } from "./children.ts";
import { graphError } from "./plan/diagnostics.ts";
import { planGraph } from "./plan/plan.ts";
import { readGraph } from "./plan/shape.ts";
import type { Plan, PlanOptions, Report } from "./plan/types.ts";
import { proveApprovals } from "./proof/prove.ts";

const MAX_DIAGNOSTICS = 500;

/** Ends the checks once no more errors could be shown, since wording each one takes work. */
class EnoughErrors extends Error {}

/** Reports all that is wrong with a graph, errors first. `plan` is there only if there is no error. */
export function checkGraph(raw: unknown, options: PlanOptions): Validation & { plan?: Plan } {
  const unreadable = readingProblem(raw, options.limits);
  if (unreadable) return { ok: false, diagnostics: [unreadable] };

  const found = { error: new Map<string, Diagnostic>(), warning: new Map<string, Diagnostic>() };
  const report: Report = (diagnostic) => {
    found[diagnostic.severity].set(diagnostic.message, diagnostic);
    if (found.error.size === MAX_DIAGNOSTICS) throw new EnoughErrors();
  };
  let plan: Plan | undefined;
  try {
    plan = runChecks(raw as JsonObject, options, report, () => found.error.size > 0);
  } catch (error) {
    if (!(error instanceof EnoughErrors)) throw error;
  }
  const diagnostics = [...found.error.values(), ...found.warning.values()].slice(0, MAX_DIAGNOSTICS);
  return found.error.size === 0 ? { ok: true, diagnostics, plan } : { ok: false, diagnostics };
}

function runChecks(raw: JsonObject, options: PlanOptions, report: Report, hasErrors: () => boolean): Plan {
  const graph = readGraph(raw, report);
  const { maxSteps } = options.limits;
  if ((graph.maxSteps ?? 0) > maxSteps) {
    report(graphError("limit_exceeded", `maxSteps may be at most ${maxSteps} (limit maxSteps). Lower it.`));
  }
  const plan = planGraph(graph, withRecursion(graph, options), report);
  options.onPlanned?.(plan);
  checkStructure(plan, report);
  checkOutcomes(plan, report);
  checkDataFlow(plan, report);
  checkGates(plan, options.catalog, report);
  if (options.catalog) proveApprovals(plan, options.catalog, report, { isRefused: hasErrors() });
  checkOutdating(plan, report);
  return plan;
}

/** A graph that runs itself without naming a version means the very version that is being checked. */
function withRecursion(graph: Graph, options: PlanOptions): PlanOptions {
  const { childGraph, limits } = options;
  let own: ChildInterface | undefined;
  if (!childGraph) return options;
  return {
    ...options,
    childGraph(reference) {
      if (reference.graph !== graph.id || reference.version !== undefined) return childGraph(reference);
      own ??= interfaceOf(planGraph(graph, { limits }), 0);
      return own;
    },
  };
}

/** What stops a graph from being looked at any further. */
export function readingProblem(raw: unknown, limits: Limits): Diagnostic | undefined {
  if (!isObject(raw)) return graphError("invalid_value", "A graph is an object with an id, nodes and edges.");
  for (const [list, limit] of [
    ["nodes", "maxNodes"],
    ["edges", "maxEdges"],
  ] as const) {
    if (Array.isArray(raw[list]) && raw[list].length > limits[limit]) {
      const message = `The graph has ${raw[list].length} ${list}, and may have ${limits[limit]} (limit ${limit}).`;
      return graphError("limit_exceeded", `${message} Split it.`);
    }
  }
  const problem = jsonProblem(raw, limits.maxJsonDepth, "graph");
  return problem ? graphError("invalid_value", `${problem}.`) : undefined;
}
