import { z } from "zod";
import { charge } from "./allowance.ts";
import { CountersignError, type ErrorCode } from "./errors.ts";
import { manyFaults } from "./many-faults.ts";
import { didYouMean } from "./suggest.ts";

export interface ShapeProblem {
  code: "unknown_key" | "missing_key" | "invalid_value";
  path: PropertyKey[];
  /** A sentence that starts with the place. */
  message: string;
}

const WORK_PER_ISSUE = 100;

export type Parsed<T> = { ok: true; value: T } | { ok: false; problems: ShapeProblem[] };

/** Parses with a Zod schema and words each problem for a person. `name` is what to call the value, such as `config`. */
export function parseShape<T>(schema: z.ZodType<T>, value: unknown, name: string): Parsed<T> {
  const options = { reportInput: true, error: keepKnownKeys };
  const faults = manyFaults(schema, value, (inner, part) => z.safeParse(inner, part, options).error?.issues ?? []);
  if (faults) return { ok: false, problems: faults.flatMap((issue) => describe(issue, [], name)) };
  const result = schema.safeParse(value, options);
  if (result.success) return { ok: true, value: result.data };
  return { ok: false, problems: result.error.issues.flatMap((issue) => describe(issue, [], name)) };
}

/** As `parseShape`, but refuses with every problem in one error. */
export function parseOrRefuse<T>(schema: z.ZodType<T>, value: unknown, name: string, code?: ErrorCode): T {
  const parsed = parseShape(schema, value, name);
  if (parsed.ok) return parsed.value;
  const messages = parsed.problems.slice(0, 20).map((problem) => problem.message);
  throw new CountersignError(code ?? "invalid_request", messages.join(" "));
}

/** A finished issue has lost its schema, so the keys that it knows travel in the message. */
function keepKnownKeys(issue: z.core.$ZodRawIssue): string | undefined {
  charge(WORK_PER_ISSUE);
  if (issue.code !== "unrecognized_keys") return undefined;
  return issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape).join(", ") : "";
}

function describe(issue: z.core.$ZodIssue, parent: PropertyKey[], name: string): ShapeProblem[] {
  const path = [...parent, ...issue.path];
  const place = name + path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
  if (issue.code === "unrecognized_keys") {
    const known = issue.message ? ` Known keys: ${issue.message}.` : " It takes no keys.";
    return issue.keys.slice(0, 20).map((key) => ({
      code: "unknown_key",
      path: [...path, key],
      message: `${place} has an unknown key "${key.slice(0, 80)}".${didYouMean(key, issue.message.split(", ")) || known}`,
    }));
  }
  if (issue.input === undefined && issue.code !== "custom" && path.length > 0) {
    return [{ code: "missing_key", path, message: `${place} is missing. Add it.` }];
  }
  const branch = issue.code === "invalid_union" ? nearestBranch(issue.errors) : undefined;
  if (branch) return branch.flatMap((inner) => describe(inner, path, name));
  const hint =
    issue.code === "invalid_value" && typeof issue.input === "string" ? hintFor(issue.input, issue.values) : "";
  const reason = issue.message.replace(/^Invalid (input|option): /, "").replace(/\.$/, "");
  return [{ code: "invalid_value", path, message: `${place}: ${reason}.${hint}` }];
}

function hintFor(text: string, allowed: unknown[]): string {
  const words = allowed.filter((value) => typeof value === "string");
  return allowed.map(String).includes(text) ? " Write it without quotes." : didYouMean(text, words);
}

/** The alternative of a union that the author most likely meant: of the right type, with the fewest faults. */
function nearestBranch(branches: z.core.$ZodIssue[][]): z.core.$ZodIssue[] | undefined {
  const faults = (issues: z.core.$ZodIssue[]): number =>
    issues.reduce((sum, issue) => sum + (issue.code === "unrecognized_keys" ? issue.keys.length : 1), 0);
  return branches
    .filter((issues) => !issues.some((issue) => issue.code === "invalid_type" && issue.path.length === 0))
    .sort((a, b) => faults(a) - faults(b))[0];
}
