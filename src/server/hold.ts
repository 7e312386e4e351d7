import { setMaxListeners } from "node:events";

/** An answer that is being held open: a wait or a stream. */
export interface Hold {
  signal: AbortSignal;
  end(): void;
}

/** Ends when the client leaves or the server stops. `AbortSignal.any` would leak through the long-lived `stopping`. */
export function hold(request: Request, stopping: AbortSignal | undefined): Hold {
  const controller = new AbortController();
  const causes = stopping ? [request.signal, stopping] : [request.signal];
  const end = (): void => {
    controller.abort();
    for (const cause of causes) cause.removeEventListener("abort", end);
  };
  if (stopping) setMaxListeners(0, stopping);
  for (const cause of causes) cause.addEventListener("abort", end);
  if (causes.some((cause) => cause.aborted)) end();
  return { signal: controller.signal, end };
}
