import type { Context } from "hono";
import { streamSSE } from "hono/streaming";
import { CountersignError } from "../../schemas/errors.ts";
import type { TraceEvent } from "../../schemas/run.ts";
import type { Engine } from "../engine/types.ts";
import type { Caller } from "./authenticate.ts";
import type { Hold } from "./hold.ts";

export const KEEP_ALIVE_MS = 15_000;

/** Sends a trace as server-sent events until it ends, the hold ends, or the caller's key or roles change. */
export function eventStream(
  c: Context,
  events: AsyncIterable<TraceEvent>,
  { engine, caller, held }: { engine: Engine; caller: Caller; held: Hold },
): Response {
  const fail = (error: unknown): void => {
    // The status has been sent. The client reconnects, and then gets the refusal as a problem document.
    if (!(error instanceof CountersignError)) engine.logger.error({ err: error }, "event stream failed unexpectedly");
    held.end();
  };
  const mayGoOn = async (): Promise<boolean> => {
    if (!held.signal.aborted && !(await caller.unchanged())) held.end();
    return !held.signal.aborted;
  };
  c.header("X-Accel-Buffering", "no");
  return streamSSE(c, async (stream) => {
    stream.onAbort(held.end);
    let cancelKeepAlive = (): void => {};
    const keepAlive = async (): Promise<void> => {
      await stream.write(": keep-alive\n\n");
      if (!(await mayGoOn()) || held.signal.aborted) return;
      cancelKeepAlive = engine.clock.schedule(() => void keepAlive().catch(fail), KEEP_ALIVE_MS);
    };
    try {
      await keepAlive();
      for await (const event of events) {
        const stored = event.event !== "stream_delta";
        if (stored && !(await mayGoOn())) break;
        const id = stored ? String(event.seq) : undefined;
        await stream.writeSSE({ event: event.event, data: JSON.stringify(event), id });
      }
    } catch (error) {
      fail(error);
    } finally {
      held.end();
      cancelKeepAlive();
    }
  });
}
