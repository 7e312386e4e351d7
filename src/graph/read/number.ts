import { excerpt } from "./refusal.ts";

/** Programs print a double with up to this many digits. */
const DOUBLE_DIGITS = 17;

/** Why a decimal literal would not be the same number once JavaScript has read it, if it would not. */
export function numberProblem(literal: string): string | undefined {
  if (isKept(literal)) return undefined;
  const change = `it would become ${Number(literal)}`;
  return `the number ${excerpt(literal)} cannot be held exactly: ${change}. Send it as a string, in quotes.`;
}

function isKept(literal: string): boolean {
  const value = Number(literal);
  if (!Number.isFinite(value)) return false;
  const digits = significantDigits(literal);
  if (digits === significantDigits(String(value))) return true;
  // Written out in full, a large number is an id or an amount, and each digit counts.
  if (value === 0 || (Math.abs(value) > Number.MAX_SAFE_INTEGER && !/e/i.test(literal))) return false;
  if (digits.length <= DOUBLE_DIGITS) return true;
  return digits.length <= 100 && digits === significantDigits(value.toPrecision(digits.length));
}

function significantDigits(literal: string): string {
  const digits = literal.replace(/e.*|\D/gi, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end).replace(/^0+/, "");
}
