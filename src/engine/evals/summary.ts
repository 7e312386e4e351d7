import type { CaseResult, ExperimentComparison, Shift, Spread, Summary } from "../../../schemas/experiment.ts";
import type { Plan } from "../../graph/plan/types.ts";
import type { Bench } from "./run-case.ts";

export function summarise(results: CaseResult[], plan: Plan, { keys, reached }: Bench): Summary {
  const nodes = [...plan.nodes.values()];
  const edges = nodes.flatMap((node) => [...node.edges.values()].flat());
  const scores = results.flatMap((result) => result.scores);
  return {
    scores: [...new Set([...keysOf(results), ...keys])].map((key) => {
      const values = valuesOf(results, key);
      const errors = scores.filter((score) => score.key === key && score.error).length;
      return { key, count: values.length, errors, spread: spreadOf(values) };
    }),
    errors: results.filter(({ error }) => error !== null).length,
    tokens: {
      input: sum(results.map(({ tokens }) => tokens.input)),
      output: sum(results.map(({ tokens }) => tokens.output)),
    },
    durationMs: spreadOf(results.map(({ durationMs }) => durationMs)),
    unreached: {
      nodes: nodes.map(({ id }) => id).filter((id) => !reached.nodes.has(id)),
      edges: edges
        .filter(({ id }) => !reached.edges.has(id))
        .map(({ id, source, outcome, target }) => ({ id, source: source.id, on: outcome, target: target.id })),
    },
  };
}

/** Only examples that both have are compared, so that a harder dataset does not pass for a worse graph. */
export function compareResults(
  results: CaseResult[],
  baseline: CaseResult[],
): Pick<ExperimentComparison, "scores" | "examples" | "regressions"> {
  const [mine, theirs] = [byExample(results), byExample(baseline)];
  const shared = [...mine.keys()].filter((id) => theirs.has(id));
  const examples = shared.map((exampleId) => {
    const [after = [], before = []] = [mine.get(exampleId), theirs.get(exampleId)];
    return { exampleId, before: sideOf(before), after: sideOf(after), scores: shiftsOf(after, before) };
  });
  return {
    scores: shiftsOf(
      shared.flatMap((id) => mine.get(id) ?? []),
      shared.flatMap((id) => theirs.get(id) ?? []),
    ),
    examples,
    regressions: examples.filter(({ scores }) => scores.some(({ change }) => change === "regressed")).length,
  };
}

function sideOf([first]: CaseResult[]): Pick<CaseResult, "status" | "outcome" | "output"> {
  const { status = null, outcome = null, output = null } = first ?? {};
  return { status, outcome, output };
}

function shiftsOf(after: CaseResult[], before: CaseResult[]): Shift[] {
  return keysOf([...before, ...after]).map((key) => {
    const [score = null, baseline = null] = [after, before].map((results) => spreadOf(valuesOf(results, key))?.mean);
    // An example that can no longer be run has got worse. A judge that has failed says nothing either way.
    const isBroken = baseline !== null && after.every(({ error }) => error !== null);
    if (score === null || baseline === null)
      return { key, baseline, score, change: isBroken ? "regressed" : "incomparable" };
    return { key, baseline, score, change: score === baseline ? "same" : score < baseline ? "regressed" : "improved" };
  });
}

function byExample(results: CaseResult[]): Map<string, CaseResult[]> {
  const groups = new Map<string, CaseResult[]>();
  for (const result of results) groups.set(result.exampleId, [...(groups.get(result.exampleId) ?? []), result]);
  return groups;
}

function keysOf(results: CaseResult[]): string[] {
  return [...new Set(results.flatMap(({ scores }) => scores.map(({ key }) => key)))];
}

function valuesOf(results: CaseResult[], key: string): number[] {
  return results.flatMap(({ scores }) => scores.flatMap((given) => (given.key === key ? (given.score ?? []) : [])));
}

function spreadOf(values: number[]): Spread | null {
  if (values.length === 0) return null;
  // Rounded, so that the order of a sum cannot put a mean below a threshold or a baseline that it equals.
  const mean = Math.round((sum(values) / values.length) * 1e9) / 1e9;
  return { min: Math.min(...values), mean, max: Math.max(...values) };
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
