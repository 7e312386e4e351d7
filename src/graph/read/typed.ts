import { numberProblem } from "./number.ts";

/** Is given a clause that follows the value, as in `amount is "1,234", whose comma …`. */
export type Refuse = (reason: string) => never;

const PLAIN = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const DECIMAL_COMMA = /^[+-]?\d+,\d+$/;
const GROUPED = /^([+-]?[1-9]\d{0,2}([.,'’ \u00a0\u202f])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/;
/** A thousand and more, or one and a bit. */
const TWO_READINGS = /^[+-]?[1-9]\d{0,2}([.,])\d{3}$/;
const MAX_LENGTH = 128;

/**
 * A number as a person or a spreadsheet writes it: `1234.5`, `1234,5`, `1,234.5` or `1.234,5`. `1,234` is refused, and
 * so is `1.234` where a point `mayGroup` thousands.
 */
export function readNumber(given: string, refuse: Refuse, mayGroup = false): number {
  const text = given.trim().replace(/^\u2212/, "-");
  const mark = TWO_READINGS.exec(text)?.[1];
  if (mark === "," || (mark && mayGroup)) {
    const name = mark === "," ? "comma" : "point";
    refuse(`whose ${name} could also separate thousands. Remove the ${name}, or add a zero at the end.`);
  }
  const plain = text.length > MAX_LENGTH ? undefined : plainly(text);
  if (plain === undefined) refuse("which is no number. Write it as 1234.5, without a unit.");
  // A spreadsheet shows a long id as 1.23457E+18, and saves it so.
  if (Math.abs(Number(plain)) > Number.MAX_SAFE_INTEGER)
    refuse("which is too large to be held exactly. Keep an id as text.");
  return numberProblem(plain) ? refuse("which has more digits than can be held exactly. Round it.") : Number(plain) + 0;
}

function plainly(text: string): string | undefined {
  if (PLAIN.test(text)) return text;
  if (DECIMAL_COMMA.test(text)) return text.replace(",", ".");
  const [, whole, , fraction = ""] = GROUPED.exec(text) ?? [];
  return whole && `${whole.replace(/[^\d-]/g, "")}.${fraction}`;
}

/** Whether a number shows that its writer ends the whole part with a comma, or groups thousands with points. */
export function usesDecimalComma(text: string): boolean {
  return /^[^,]*,\d+$/.test(text) || /\.\d{3}\./.test(text);
}

export function readBoolean(text: string, refuse: Refuse): boolean {
  if (/^(true|yes|on|1)$/i.test(text.trim())) return true;
  return /^(false|no|off|0)$/i.test(text.trim()) ? false : refuse("and must be true or false.");
}
