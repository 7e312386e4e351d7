import type { CaseResult, Experiment } from "../../schemas/experiment.ts";
import { caseName, scoreLine } from "./experiment-report.ts";

/** One test case for each case. It fails if any of its scores is below the threshold. */
export function junitXml(experiment: Experiment, results: CaseResult[], threshold: number): string {
  const counts = { tests: results.length, failures: 0, errors: 0, skipped: 0 };
  const cases = results.map((result) => {
    const errors = [result.error ?? [], result.scores.filter(({ error }) => error).map(scoreLine)].flat();
    const failures = result.scores.filter(({ score }) => score !== null && score < threshold).map(scoreLine);
    const [tag, count, remarks] =
      errors.length > 0
        ? (["error", "errors", errors] as const)
        : failures.length > 0
          ? (["failure", "failures", failures] as const)
          : (["skipped", "skipped", result.scores.length === 0 ? ["No evaluator applies."] : []] as const);
    const opening = `    <testcase${attributes({ classname: experiment.dataset, name: caseName(experiment, result), time: result.durationMs / 1000 })}`;
    if (remarks.length === 0) return `${opening}/>`;
    counts[count] += 1;
    const body = escaped([...remarks, result.stopped ?? []].flat().join("\n"));
    return `${opening}>\n      <${tag}${attributes({ message: remarks[0] ?? "" })}>${body}</${tag}>\n    </testcase>`;
  });
  const time = results.reduce((sum, { durationMs }) => sum + durationMs, 0) / 1000;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    "<testsuites>",
    `  <testsuite${attributes({ name: experiment.dataset, ...counts, time })}>`,
    ...cases,
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values)
    .map(([name, value]) => ` ${name}="${escaped(String(value))}"`)
    .join("");
}

/** XML has no way at all to hold most control characters. */
function escaped(text: string): string {
  return text
    .replace(/(?![\t\n\r])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, "\uFFFD")
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
