import { canonicalJson, type Json } from "../../../schemas/json.ts";

export interface Measured {
  score: number;
  comment: string;
}

const MAX_QUOTED_CHARACTERS = 200;

export function exact(actual: Json, expected: Json): Measured {
  if (canonicalJson(actual) === canonicalJson(expected)) return { score: 1, comment: "" };
  return { score: 0, comment: `Expected ${quoted(expected)}, and got ${quoted(actual)}.` };
}

export function contains(actual: Json, expected: Json): Measured {
  if (folded(actual).includes(folded(expected))) return { score: 1, comment: "" };
  return { score: 0, comment: `${quoted(expected)} is not in ${quoted(actual)}.` };
}

/** The share of the terms that appear. A term inside a longer word or number does not count. */
export function terms(actual: Json, expected: Json): Measured {
  const wanted = listOf(expected);
  const text = folded(actual);
  const missing = wanted.filter((term) => !hasTerm(text, folded(term)));
  return share(wanted.length - missing.length, wanted.length, `Missing: ${quoted(missing)}.`);
}

export function trajectory(match: "exact" | "unordered" | "subsequence", actual: Json, expected: Json): Measured {
  const [taken, wanted] = [listOf(actual).map(canonicalJson), listOf(expected).map(canonicalJson)];
  if (match === "exact") return exact(actual, expected);
  const found = match === "unordered" ? inAnyOrder(taken, wanted) : inOrder(taken, wanted);
  const how = match === "unordered" ? "" : " in order";
  return share(found, wanted.length, `${found} of ${quoted(expected)} came${how}, in ${quoted(actual)}.`);
}

function inAnyOrder(taken: string[], wanted: string[]): number {
  const left = [...wanted];
  for (const step of taken) if (left.includes(step)) left.splice(left.indexOf(step), 1);
  return wanted.length - left.length;
}

/** The longest common subsequence, so that one missing step does not cost those after it. */
function inOrder(taken: string[], wanted: string[]): number {
  let best: number[] = Array(wanted.length + 1).fill(0);
  for (const step of taken) {
    const row = [0];
    for (const [i, want] of wanted.entries())
      row.push(step === want ? (best[i] ?? 0) + 1 : Math.max(best[i + 1] ?? 0, row[i] ?? 0));
    best = row;
  }
  return best.at(-1) ?? 0;
}

/** Only scripts that put spaces between words can say where one ends. */
const IN_A_WORD = /[\p{Script=Latin}\p{Script=Cyrillic}\p{Script=Greek}\p{N}]/u;

function hasTerm(text: string, term: string): boolean {
  const joins = (a = "", b = ""): boolean => IN_A_WORD.test(a) && IN_A_WORD.test(b);
  for (let at = text.indexOf(term); at >= 0 && at < text.length; at = text.indexOf(term, at + 1)) {
    if (!joins(text[at - 1], term[0]) && !joins(term.at(-1), text[at + term.length])) return true;
  }
  return false;
}

function share(found: number, wanted: number, shortfall: string): Measured {
  return found === wanted ? { score: 1, comment: "" } : { score: found / wanted, comment: shortfall };
}

function listOf(value: Json): Json[] {
  if (Array.isArray(value)) return value;
  throw new Error(`It needs a list, and got ${quoted(value)}.`);
}

/** The words of a value, without the keys and escapes of JSON. */
function folded(value: Json): string {
  if (value === null) return "";
  if (typeof value === "object") return Object.values(value).map(folded).join("\n");
  return String(value).normalize("NFKC").toLowerCase().replace(/\s+/g, " ").trim();
}

function quoted(value: Json): string {
  const text = JSON.stringify(value);
  return text.length > MAX_QUOTED_CHARACTERS ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}…` : text;
}
