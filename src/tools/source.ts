import type { Tool } from "../engine/ports/calls.ts";
import type { Clock } from "../engine/ports/clock.ts";
import type { Logger } from "../engine/ports/logger.ts";

export interface Surroundings {
  clock: Clock;
  logger: Logger;
}

/**
 * Tools that need something started or ended, such as a process. Making a source does no I/O, and its tools have their
 * names and floors from then on, so that graphs can be validated against one that is never started.
 */
export interface ToolSource {
  tools: Tool[];
  /** Before the database is opened. Rejecting stops the engine from starting. */
  start?(surroundings: Surroundings): Promise<void>;
  /** After the last call has ended. It also comes if `start` has failed, is under way or was never called. */
  close?(): Promise<void>;
}

export function toolsOf(sources: ToolSource[]): Tool[] {
  return sources.flatMap(({ tools }) => tools);
}

export async function startSources(sources: ToolSource[], surroundings: Surroundings): Promise<void> {
  await Promise.all(sources.map((source) => source.start?.(surroundings)));
}

/** Closes them all, whether or not one fails to. */
export async function closeSources(sources: ToolSource[], logger: Logger): Promise<void> {
  for (const closed of await Promise.allSettled(sources.map(async (source) => source.close?.()))) {
    if (closed.status === "rejected") logger.error({ error: String(closed.reason) }, "could not close a tool source");
  }
}
