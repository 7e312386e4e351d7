import type { Score } from "../../schemas/evaluator.ts";
import {
  type CaseResult,
  type Experiment,
  type ExperimentComparison,
  edgeName,
  type Shift,
} from "../../schemas/experiment.ts";
import { table } from "./table.ts";

export function figure(score: number | null | undefined): string {
  return score === null || score === undefined ? "-" : score.toFixed(2);
}

export function graphName({ graphId, graphVersion }: Experiment): string {
  return graphVersion === null ? `${graphId} (draft)` : `${graphId} v${graphVersion}`;
}

export function caseName({ repetitions }: Experiment, { exampleId, repetition }: CaseResult): string {
  return repetitions > 1 ? `${exampleId} #${repetition}` : exampleId;
}

export function scoreLine({ key, score, comment, error }: Score): string {
  return `${key} ${error ? "could not be scored" : `is ${figure(score)}`}${comment ? `: ${comment}` : "."}`;
}

export function experimentLines(experiment: Experiment, results: CaseResult[]): string[] {
  const { id, status, dataset, datasetVersion, done, total, summary } = experiment;
  const keys = [...new Set(results.flatMap(({ scores }) => scores.map(({ key }) => key)))];
  const rows = results.map((result) => [
    caseName(experiment, result),
    result.outcome ?? result.status ?? "error",
    ...keys.map((key) => {
      const found = result.scores.find((score) => score.key === key);
      return found?.error ? "error" : figure(found?.score);
    }),
  ]);
  const remarks = results.flatMap((result) =>
    [result.error ?? result.stopped ?? [], result.scores.filter(({ score }) => score !== 1).map(scoreLine)]
      .flat()
      .map((remark) => `${caseName(experiment, result)}: ${remark}`),
  );
  const lines = [
    `${id}: ${graphName(experiment)} on ${dataset} v${datasetVersion}, ${status}, ${done} of ${total} cases`,
    "",
    ...table([["EXAMPLE", "END", ...keys], ...rows]),
    ...(remarks.length > 0 ? ["", ...remarks] : []),
  ];
  if (!summary) return lines;
  const { scores, tokens, durationMs, unreached } = summary;
  const spreads = scores.map(({ key, count, errors, spread }) => [
    key,
    ...[spread?.min, spread?.mean, spread?.max].map(figure),
    `${count}`,
    `${errors}`,
  ]);
  return [
    ...lines,
    "",
    ...(spreads.length > 0
      ? table([["SCORE", "MIN", "MEAN", "MAX", "SCORED", "ERRORS"], ...spreads])
      : ["Nothing was scored."]),
    "",
    `Tokens: ${tokens.input} in, ${tokens.output} out. A case took ${Math.round(durationMs?.mean ?? 0)} ms on average, and at most ${durationMs?.max ?? 0}.`,
    `Nodes that no example reached: ${unreached.nodes.join(", ") || "none"}`,
    `Edges that no example took: ${unreached.edges.map(edgeName).join(", ") || "none"}`,
  ];
}

export function comparisonLines({
  experiment,
  baseline,
  scores,
  examples,
  regressions,
}: ExperimentComparison): string[] {
  const row = (name: string, { key, baseline, score, change }: Shift): string[] => [
    ...[name, key, figure(baseline), figure(score)],
    change === "regressed" ? "REGRESSED" : change === "improved" ? change : "",
  ];
  return [
    `Before: ${baseline.id}, ${graphName(baseline)}. After: ${experiment.id}, ${graphName(experiment)}.`,
    ...table([
      ["EXAMPLE", "SCORE", "BEFORE", "AFTER", ""],
      ...examples.flatMap((example) => example.scores.map((shift) => row(example.exampleId, shift))),
      ...scores.map((shift) => row("(mean)", shift)),
    ]),
    `${regressions} of ${examples.length} shared examples regressed.`,
  ];
}
