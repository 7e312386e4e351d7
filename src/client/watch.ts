import type { WatchOptions } from "../../schemas/api.ts";
import { CountersignError, messageOf } from "../../schemas/errors.ts";
import type { Run, TraceEvent } from "../../schemas/run.ts";
import { readEventStream } from "./event-stream.ts";
import { path, type Transport } from "./transport.ts";

const LAST_EVENTS = new Set(["run_completed", "run_failed", "run_cancelled"]);
const FIRST_DELAY_MS = 100;
const MAX_DELAY_MS = 5000;
/** With the delays, about two minutes without a server. */
const MAX_ATTEMPTS = 30;

/** Follows a run to its end, across lost connections and server restarts, giving each stored event once. */
export async function watchRun(
  transport: Transport,
  id: string,
  { after = 0, signal }: WatchOptions = {},
): Promise<AsyncIterable<TraceEvent>> {
  const connect = (): Promise<Response> =>
    transport.open("GET", path`/v1/runs/${id}/events`, {
      headers: { Accept: "text/event-stream", "Last-Event-ID": String(after) },
      signal,
    });

  async function* follow(first: Response | undefined): AsyncGenerator<TraceEvent> {
    let unread = first;
    let runEnded = false;
    for (let attempts = 1; !signal?.aborted; attempts++) {
      let delayMs = 0;
      try {
        const response = unread ?? (await connect());
        unread = undefined;
        attempts = 1;
        let last = "";
        for await (const data of readEventStream(response)) {
          const event: TraceEvent = JSON.parse(data);
          [after, last] = [event.seq, event.event];
          if (signal?.aborted) return;
          yield event;
        }
        if (LAST_EVENTS.has(last) || (runEnded && last === "")) return;
        // Either the server is stopping, or the run's last event came before `after`. One more connection settles it.
        const { status } = await transport.send<Run>("GET", path`/v1/runs/${id}`, { signal });
        runEnded = status !== "running" && status !== "paused";
      } catch (error) {
        if (signal?.aborted) return;
        const refusal = asRefusal(error);
        if ((refusal.status < 500 && refusal.code !== "rate_limited") || attempts >= MAX_ATTEMPTS) throw refusal;
        delayMs = (refusal.retryAfterSeconds ?? 0) * 1000;
      }
      await pause(Math.max(delayMs, Math.min(FIRST_DELAY_MS * 2 ** (attempts - 1), MAX_DELAY_MS)), signal);
    }
  }

  const first = await connect().catch((error: unknown) => {
    if (!signal?.aborted) throw error;
    return undefined;
  });
  return follow(first);
}

function asRefusal(cause: unknown): CountersignError {
  if (cause instanceof CountersignError) return cause;
  return new CountersignError("unavailable", `The event stream broke off: ${messageOf(cause)}.`, { cause });
}

function pause(delayMs: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, delayMs);
    signal?.addEventListener("abort", end);
  });
}
