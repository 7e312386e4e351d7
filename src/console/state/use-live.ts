import { useEffect, useEffectEvent, useSyncExternalStore } from "react";

const RETRY_MS = 1500;

function onVisibilityChange(listener: () => void): () => void {
  document.addEventListener("visibilitychange", listener);
  return () => document.removeEventListener("visibilitychange", listener);
}

/**
 * Keeps `follow` running until the key changes, and starts it again a moment after it ends or fails, unless it returns
 * "finished". A hidden tab lets go, because a browser has only six connections for all the tabs of one site.
 */
export function useLive(key: unknown, follow: (signal: AbortSignal) => Promise<"finished" | undefined>): void {
  const name = JSON.stringify(key);
  const isHidden = useSyncExternalStore(onVisibilityChange, () => document.hidden);
  const followNow = useEffectEvent(follow);

  // biome-ignore lint/correctness/useExhaustiveDependencies: another key means another thing to follow
  useEffect(() => {
    if (isHidden) return;
    const controller = new AbortController();
    const { signal } = controller;
    void (async () => {
      while (!signal.aborted && (await followNow(signal).catch(() => undefined)) !== "finished") {
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    })();
    return () => controller.abort();
  }, [name, isHidden]);
}
