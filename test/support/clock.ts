/** A clock that moves only when told. */
export function manualClock(start = Date.parse("2030-01-01T00:00:00Z")) {
  let now = start;
  const timers = new Set();
  return {
    now: () => now,
    schedule(callback, delayMs) {
      const timer = { at: now + delayMs, callback };
      timers.add(timer);
      return () => timers.delete(timer);
    },
    /** Jumps ahead, then fires every timer that has fallen due. */
    advance(ms) {
      now += ms;
      for (const timer of [...timers].sort((a, b) => a.at - b.at)) {
        if (timer.at <= now && timers.delete(timer)) timer.callback();
      }
    },
    get timerCount() {
      return timers.size;
    },
  };
}

export const SECOND = 1000;
export const HOUR = 3600 * SECOND;
export const DAY = 24 * HOUR;
