import type { Clock } from "../engine/ports/clock.ts";

const MINUTE_MS = 60_000;
const FRESH_MS = 10 * MINUTE_MS;
/** A short outage of the provider must not stop the API, and a long one must not keep a withdrawn key alive. */
const USABLE_MS = 60 * MINUTE_MS;
/** However many callers ask, and whatever they send, the provider is asked at most this often. */
export const COOLDOWN_MS = 10_000;

export interface Remembered<T> {
  get(): Promise<T>;
  /** Loads it again, unless the last try is younger than `cooldownMs`. */
  refresh(cooldownMs: number): Promise<T>;
}

/** Keeps something that the provider publishes. The libraries' own caches would not follow the engine's clock. */
export function remembered<T>(clock: Clock, load: () => Promise<T>): Remembered<T> {
  let known: { value: T; at: number } | undefined;
  let last: { result: Promise<T>; at: number } | undefined;
  let failing = false;
  const refresh = (cooldownMs: number): Promise<T> => {
    const at = clock.now();
    if (last && Math.abs(at - last.at) < cooldownMs) return last.result;
    const result = load();
    last = { result, at };
    result.then(
      (value) => {
        failing = false;
        if (!known || last?.result === result) known = { value, at };
      },
      () => {
        failing = true;
      },
    );
    return result;
  };
  return {
    refresh,
    async get() {
      const ageMs = known ? clock.now() - known.at : Infinity;
      if (known && ageMs < FRESH_MS) return known.value;
      const loading = refresh(COOLDOWN_MS);
      if (!known || ageMs >= USABLE_MS) return loading;
      const { value } = known;
      // A provider that hangs would otherwise hold up every request until it times out.
      return failing ? value : loading.catch(() => value);
    },
  };
}
