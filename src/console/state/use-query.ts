import { useSelector } from "@xstate/store-react";
import { useCallback, useEffect, useEffectEvent, useState } from "react";
import { session } from "./session.ts";

export interface Queried<T> {
  /** Undefined until the first answer for this key. It stays while it is read again, and if that fails. */
  data: T | undefined;
  error: unknown;
  reload(): void;
}

interface Options {
  /** Read again whenever this changes. */
  revision?: unknown;
  /** Read again this long after each answer, while the page is in view. */
  everyMs?: number;
}

/**
 * Reads from the server, and again when the key changes or the server comes back. A late answer never shows under
 * another key.
 *
 * @example const run = useQuery(["run", id], () => api.runs.get(id));
 */
export function useQuery<T>(key: unknown, read: () => Promise<T>, { revision, everyMs }: Options = {}): Queried<T> {
  const name = JSON.stringify(key);
  const [answer, setAnswer] = useState<{ name: string; data?: T; error?: unknown }>();
  const [reloads, setReloads] = useState(0);
  const reload = useCallback(() => setReloads((count) => count + 1), []);
  const reconnections = useSelector(session, ({ context }) => context.reconnections);
  const readNow = useEffectEvent(read);

  // biome-ignore lint/correctness/useExhaustiveDependencies: the counters are there to cause another read
  useEffect(() => {
    let isWanted = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const ask = async (): Promise<void> => {
      try {
        const data = await readNow();
        if (isWanted) setAnswer({ name, data });
      } catch (error) {
        if (isWanted) setAnswer((last) => ({ name, data: last?.name === name ? last.data : undefined, error }));
      }
      later();
    };
    const later = (): void => {
      if (isWanted && everyMs) timer = setTimeout(() => (document.hidden ? later() : ask()), everyMs);
    };
    void ask();
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [name, revision, reloads, reconnections, everyMs]);

  const current = answer?.name === name ? answer : undefined;
  return { data: current?.data, error: current?.error, reload };
}
