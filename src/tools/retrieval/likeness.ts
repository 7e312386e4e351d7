import { editDistance } from "../../../schemas/suggest.ts";

/** How much of the score is for finding what was asked. The rest prefers a name with little else in it. */
const QUERY_WEIGHT = 0.8;
const MIN_PREFIX_LENGTH = 3;

/** From 0 to 1: how likely it is that someone who typed `query` meant `name`. Both are lists of words. */
export function likeness(query: string[], name: string[]): number {
  const byWords =
    QUERY_WEIGHT * coverage(query, name, wordLikeness) +
    (1 - QUERY_WEIGHT) * coverage(name, query, (word, typed) => wordLikeness(typed, word));
  // People also disagree on where words end: "ACDC", "AC/DC".
  return Math.max(byWords, spellingLikeness(query.join(""), name.join("")));
}

/** The share of the letters of `words` that have a match among `others`. */
function coverage(words: string[], others: string[], compare: (word: string, other: string) => number): number {
  let [found, total] = [0, 0];
  for (const word of words) {
    found += word.length * others.reduce((best, other) => Math.max(best, compare(word, other)), 0);
    total += word.length;
  }
  return total === 0 ? 0 : found / total;
}

function wordLikeness(typed: string, word: string): number {
  const whole = spellingLikeness(typed, word);
  if (typed.length < MIN_PREFIX_LENGTH || typed.length >= word.length) return whole;
  // Very many words begin nearly alike, so a slip costs more in a part than in a whole.
  const asPrefix = spellingLikeness(typed, word.slice(0, typed.length)) ** 2;
  return Math.max(whole, asPrefix * (0.7 + (0.2 * typed.length) / word.length));
}

/** One slip is forgiven from four letters on, two from seven and three from ten. */
function spellingLikeness(a: string, b: string): number {
  if (a === b) return 1;
  const length = Math.max(a.length, b.length);
  const forgiven = Math.min(3, Math.floor((length - 1) / 3));
  if (forgiven === 0 || Math.abs(a.length - b.length) > forgiven) return 0;
  const edits = editDistance(a, b, forgiven + 1);
  return edits > forgiven ? 0 : 1 - edits / length;
}
