import type { Clock } from "../ports/clock.ts";

export class TimedOut extends Error {}

/** Gives up on work that outlasts its time or the signal, even if it takes no notice of being aborted. */
export function within<T>(
  { clock, signal }: { clock: Clock; signal: AbortSignal },
  timeoutMs: number | (() => number),
  work: (signal: AbortSignal) => T | Promise<T>,
): Promise<T> {
  const timeout = new AbortController();
  const either = AbortSignal.any([signal, timeout.signal]);
  let cancel = (): void => {};
  return new Promise<T>((resolve, reject) => {
    either.throwIfAborted();
    const giveUp = (): void => reject(either.reason);
    Promise.resolve(work(either)).then(resolve, reject);
    const ms = typeof timeoutMs === "number" ? timeoutMs : timeoutMs();
    const unschedule = clock.schedule(() => timeout.abort(new TimedOut(`There was no answer within ${ms} ms.`)), ms);
    either.addEventListener("abort", giveUp);
    cancel = () => {
      unschedule();
      either.removeEventListener("abort", giveUp);
    };
  }).finally(() => cancel());
}
