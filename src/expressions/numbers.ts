import { Budget, COST } from "./budget.ts";
import { Failure, publicError } from "./failure.ts";
import type { Arithmetic } from "./syntax.ts";

/** Every decimal of up to this many digits survives being held as a double. */
const SIGNIFICANT_DIGITS = 15;
/** The powers of ten that a double holds exactly. */
const SCALES = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

const OPERATIONS: Record<Arithmetic, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
};

/** Arithmetic as on paper: `0.1 + 0.2` is `0.3`, and `100.10 - 100` is `0.1`. */
export function calculate(operator: Arithmetic, a: number, b: number, budget: Budget): number {
  if (b === 0 && (operator === "/" || operator === "%")) throw new Failure(() => `${a} cannot be divided by zero.`);
  const operation = OPERATIONS[operator];
  const plain = operation(a, b);
  if (Number.isSafeInteger(a) && Number.isSafeInteger(b) && Number.isInteger(plain)) return exact(plain);
  budget.spend(COST.decimal);
  // Rounding cannot repair a difference, whose error is as large as that of its operands. Whole numbers have none.
  const scale = operator === "*" || operator === "/" ? undefined : commonScale(a, b);
  const result = exact(scale ? operation(Math.round(a * scale), Math.round(b * scale)) / scale : plain);
  if (Math.abs(result) >= 10 ** SIGNIFICANT_DIGITS) return roundTo(result, 0);
  return Number(result.toPrecision(SIGNIFICANT_DIGITS));
}

/** The same sum that an expression would give, for use outside one. Throws an `ExpressionError`. */
export function add(a: number, b: number): number {
  try {
    return calculate("+", a, b, new Budget());
  } catch (thrown) {
    throw publicError(thrown, `${a} + ${b}`);
  }
}

/** The least power of ten that makes both numbers whole, if they are then still exact. */
function commonScale(a: number, b: number): number | undefined {
  const fits = (value: number, scale: number): boolean => {
    const whole = Math.round(value * scale);
    return Number.isSafeInteger(whole) && whole / scale === value;
  };
  return SCALES.find((scale) => fits(a, scale) && fits(b, scale));
}

/** Refuses a result that may have lost whole digits, and turns -0, which JSON cannot hold, into 0. */
export function exact(value: number): number {
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value + 0;
  throw new Failure(() => "The result is 2^53 or more in size, which cannot be held exactly.");
}

/** Rounds the number as it is written, halves away from zero: 1.005 gives 1.01, although its double is a little less. */
export function roundTo(value: number, decimals: number): number {
  if (!Number.isInteger(decimals) || decimals < 0 || decimals > SIGNIFICANT_DIGITS) {
    throw new Failure(() => `round() keeps from 0 to ${SIGNIFICANT_DIGITS} decimals, not ${decimals}.`);
  }
  const scaled = shift(Math.abs(value), decimals);
  if (Number.isInteger(value) || Number.isInteger(scaled)) return exact(value);
  return exact(Math.sign(value) * shift(Math.round(scaled), -decimals));
}

function shift(value: number, places: number): number {
  if (places === 0) return value;
  const [digits, exponent] = value.toExponential().split("e");
  return Number(`${digits}e${Number(exponent) + places}`);
}
