/**
 * Lets a caller give up on a validation that turns out to be costly, and do it elsewhere. Whatever can take long for a
 * short text charges for its work, in the proof's units: about five million to the second. Unlike a budget, an
 * allowance never shapes a result.
 */
let left = Infinity;

export function charge(work: number): void {
  left -= work;
  if (left < 0) throw new Error("The allowance is spent.");
}

/** The result of synchronous work, or undefined if it overspent. That holds even if the work caught what was thrown. */
export function withinAllowance<T>(allowance: number, work: () => T): T | undefined {
  left = allowance;
  try {
    const result = work();
    return left < 0 ? undefined : result;
  } catch (error) {
    if (left < 0) return undefined;
    throw error;
  } finally {
    left = Infinity;
  }
}
