import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import type { Evaluator, EvaluatorFunction, Observed, Score, Verdict } from "../../../schemas/evaluator.ts";
import { type Json, own } from "../../../schemas/json.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import { compileExpression } from "../../expressions/template.ts";
import type { TypeScope } from "../../expressions/types.ts";
import type { Door } from "../api/door.ts";
import type { TenantCatalog } from "../catalog.ts";
import { judge } from "./judge.ts";
import { contains, exact, terms, trajectory } from "./measures.ts";
import { within } from "./within.ts";

const TIMEOUT_MS = 300_000;
const MAX_COMMENT_CHARACTERS = 2000;

/** Each applies only to the examples that have its reference. */
export const DEFAULT_EVALUATORS: Evaluator[] = [
  { type: "exact", key: "outcome", actual: "outcome", expected: "reference.outcome" },
  { type: "exact", key: "output" },
  { type: "exact", key: "next", actual: "next", expected: "reference.next" },
  { type: "terms" },
  { type: "trajectory" },
];

const VARIABLES: (keyof Observed)[] = [
  "input",
  "reference",
  "metadata",
  "status",
  "outcome",
  "output",
  "next",
  "error",
  "state",
  "trajectory",
  "nodes",
  "tools",
  "calls",
  "retrieved",
  "requests",
];
const SCOPE: TypeScope = { variables: new Map(VARIABLES.map((name) => [name, {}])), open: false };

export type Scorer = (observed: Observed, signal: AbortSignal) => Promise<Score[]>;

/** Refuses evaluators that could never work, before any example is run. */
export function compileScorer(door: Door, { models }: TenantCatalog, evaluators: Evaluator[]): Scorer {
  const keys = evaluators.map(keyOf);
  const scorers = evaluators.map((evaluator, index) => {
    const key = keyOf(evaluator);
    const refuse = (reason: string): never => {
      throw new CountersignError("invalid_request", `evaluators[${index}]: ${reason}`);
    };
    if (keys.indexOf(key) < index) refuse(`another evaluator has the key "${key}". Give each a key of its own.`);
    return { key, evaluate: functionOf(door, models, evaluator, refuse) };
  });
  return async (observed, signal) => {
    const scores: Score[] = [];
    for (const { key, evaluate } of scorers) {
      try {
        const verdict = await within({ clock: door.clock, signal }, TIMEOUT_MS, (signal) =>
          evaluate(observed, { signal }),
        );
        if (verdict !== undefined && verdict !== null) scores.push(scoreOf(key, verdict));
      } catch (error) {
        scores.push({ key, score: null, comment: messageOf(error).slice(0, MAX_COMMENT_CHARACTERS), error: true });
      }
    }
    return scores;
  };
}

/** The keys that these will give. The operator's functions can choose their own. */
export function fixedKeys(evaluators: Evaluator[]): string[] {
  return evaluators.filter(({ type }) => type !== "function").map(keyOf);
}

function keyOf(evaluator: Evaluator): string {
  if (evaluator.key !== undefined) return evaluator.key;
  if (evaluator.type === "function") return evaluator.name;
  return evaluator.type === "judge" ? evaluator.criterion : evaluator.type;
}

function functionOf(
  door: Door,
  models: TenantCatalog["models"],
  evaluator: Evaluator,
  refuse: (reason: string) => never,
): EvaluatorFunction {
  /** Gives undefined for an example that lacks a reference which the expression reads. */
  const reader = (source: string): ((observed: Observed) => Json | undefined) => {
    const { problems, reads, render } = compileExpression(source, SCOPE);
    if (problems[0]) refuse(problems[0].message);
    const needed = reads.flatMap(([variable, key]) => (variable === "reference" && key !== undefined ? [key] : []));
    return (observed) =>
      needed.every((key) => Object.hasOwn(observed.reference, key))
        ? render((name) => own<Json>(observed, name) ?? null)
        : undefined;
  };
  if (evaluator.type === "expression") {
    const read = reader(evaluator.expression);
    return (observed) => read(observed) as Verdict;
  }
  if (evaluator.type === "function") {
    const { evaluators } = door.lab.parts;
    const hint =
      didYouMean(evaluator.name, evaluators.keys()) || " Ask the operator to add it to the config's evaluators.";
    const run = evaluators.get(evaluator.name) ?? refuse(`there is no evaluator "${evaluator.name}".${hint}`);
    return (observed, options) => run(structuredClone(observed), options);
  }
  const { type } = evaluator;
  const actual = reader(evaluator.actual ?? (type === "trajectory" ? type : "output"));
  const expected = reader(
    evaluator.expected ?? `reference.${type === "trajectory" || type === "terms" ? type : "output"}`,
  );
  if (evaluator.type === "judge") {
    const { model: name = "default", criterion } = evaluator;
    const model = models.get(name) ?? refuse(`no model "${name}" is configured to judge.`);
    return (observed, { signal }) => {
      const [answer, reference] = [actual(observed), criterion === "correctness" ? expected(observed) : null];
      if (answer === undefined || reference === undefined) return undefined;
      return judge(model, criterion, observed, { answer, reference }, signal);
    };
  }
  return (observed) => {
    const wanted = expected(observed);
    const got = wanted === undefined ? undefined : actual(observed);
    if (wanted === undefined || got === undefined) return undefined;
    if (evaluator.type === "trajectory") return trajectory(evaluator.match ?? "subsequence", got, wanted);
    return { exact, contains, terms }[evaluator.type](got, wanted);
  };
}

function scoreOf(key: string, verdict: NonNullable<Verdict>): Score {
  const given = typeof verdict === "object" ? verdict : { score: verdict };
  const score = typeof given.score === "boolean" ? Number(given.score) : given.score;
  if (typeof score !== "number" || !(score >= 0 && score <= 1))
    throw new Error(`A score is true, false or a number from 0 to 1, and this is ${String(score)}.`);
  const comment = String(given.comment ?? "").slice(0, MAX_COMMENT_CHARACTERS);
  return { key: String(given.key ?? key).slice(0, 200), score, comment, error: false };
}
