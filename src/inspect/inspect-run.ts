import type { Api } from "../../schemas/api.ts";
import type { Inspector } from "../../schemas/inspect.ts";
import { Feed, type FeedOptions } from "./feed.ts";

/** A run's own stream is silent while only its children move, so the family is read at intervals. */
const READ_EVERY_MS = 500;

/** By default Stately's package cuts a definition off at ten levels, and drops it after 200 events. */
export const INSPECTOR_OPTIONS = { serializationDepthLimit: 1_000_000, maxDeferredEvents: 1_000_000 };

export interface InspectOptions extends FeedOptions {
  /** Whether to go on, once the stored steps are sent, until the run has completed or been cancelled. */
  follow?: boolean;
  signal?: AbortSignal;
}

/**
 * Replays a run into an inspector from `@statelyai/inspect`, with its children as child actors.
 *
 * @example await inspectRun(api, runId, createBrowserInspector(INSPECTOR_OPTIONS), { follow: true });
 */
export async function inspectRun(
  api: Pick<Api, "runs">,
  runId: string,
  inspector: Inspector,
  { follow, signal, ...options }: InspectOptions = {},
): Promise<void> {
  const feed = new Feed(api, runId, inspector, options);
  await feed.catchUp(signal);
  while (follow && !feed.isOver) {
    await new Promise((resolve) => setTimeout(resolve, READ_EVERY_MS));
    if (signal?.aborted) return;
    await feed.catchUp(signal);
  }
}
