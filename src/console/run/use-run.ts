import { useSelector, useStore } from "@xstate/store-react";
import { useState } from "react";
import type { Run, TraceEvent } from "../../../schemas/run.ts";
import { api } from "../state/api.ts";
import { useLive } from "../state/use-live.ts";
import { History } from "./history.ts";

/** What a model has written so far in a call that has not ended. */
export interface Writing {
  nodeId: string;
  text: string;
}

interface Followed {
  run?: Run;
  error?: unknown;
  /** How many of the history's steps go with `run`. */
  steps: number;
  writing: (Writing & { endedAtStep?: number })[];
}

export interface LiveRun extends Pick<Followed, "run" | "error" | "steps"> {
  history: History;
  writing: Writing[];
  /** Reads at once, as after a command. */
  reload(): void;
}

/** A busy run is read no more often than this. */
const MIN_READ_GAP_MS = 100;
const STEPS_PER_READ = 1000;

/** Follows a run: its record, every step, and tokens as they arrive. Give the component a `key` of the run's id. */
export function useRun(id: string): LiveRun {
  const [history] = useState(() => new History());
  const [reloads, setReloads] = useState(0);
  const store = useStore({
    context: { steps: 0, writing: [] } as Followed,
    on: {
      read: (context, { run }: { run: Run }): Followed =>
        run.step < context.steps
          ? context
          : // Streamed text stays until the step that holds the whole reply is here to take its place.
            {
              run,
              steps: run.step,
              writing: context.writing.filter(({ endedAtStep = Infinity }) => endedAtStep > run.step),
            },
      failed: (context, { error }: { error: unknown }): Followed => ({ ...context, error }),
      connected: (context): Followed => ({ ...context, writing: [] }),
      heard: (context, { event }: { event: TraceEvent }): Followed => ({
        ...context,
        writing: writingAfter(context.writing, event),
      }),
    },
  });

  const read = async (): Promise<Run> => {
    const run = await api.runs.get(id);
    while (history.steps.length < run.step) {
      // No further than the run's step. The stream begins where the history ends, and would never announce the rest.
      const limit = Math.min(STEPS_PER_READ, run.step - history.steps.length);
      history.add((await api.runs.steps(id, { cursor: String(history.steps.length), limit })).items);
    }
    store.trigger.read({ run });
    return run;
  };

  useLive([id, reloads], async (signal) => {
    try {
      const { status, unresolved } = await read();
      // A failed run's stream ends at once. It is looked at again shortly, since someone may retry it.
      if (status !== "running" && status !== "paused")
        return status === "failed" || unresolved ? undefined : "finished";
      const events = await api.runs.watch(id, { after: history.lastSeq, signal });
      store.trigger.connected();
      const catchUp = oneAtATime(read, signal);
      for await (const event of events) {
        store.trigger.heard({ event });
        if (event.event !== "stream_delta") catchUp();
      }
    } catch (error) {
      if (!signal.aborted) store.trigger.failed({ error });
    }
    return undefined;
  });

  return { ...useSelector(store, ({ context }) => context), history, reload: () => setReloads((count) => count + 1) };
}

function writingAfter(
  writing: Followed["writing"],
  { event, nodeId = "", delta, step }: TraceEvent,
): Followed["writing"] {
  const open = writing.find((each) => each.nodeId === nodeId && each.endedAtStep === undefined);
  if (event === "stream_delta") {
    return open
      ? writing.with(writing.indexOf(open), { nodeId, text: open.text + delta })
      : [...writing, { nodeId, text: String(delta) }];
  }
  const hasEnded = event === "llm_output_received" || event === "llm_failed";
  return open && hasEnded ? writing.with(writing.indexOf(open), { ...open, endedAtStep: step }) : writing;
}

/** Calls that come while the work is under way, or that it fails, lead to one more round of it. */
function oneAtATime(work: () => Promise<unknown>, signal: AbortSignal): () => void {
  let [isWorking, isOwed] = [false, false];
  return async () => {
    isOwed = true;
    if (isWorking) return;
    isWorking = true;
    while (isOwed && !signal.aborted) {
      isOwed = false;
      const hasFailed = await work().then(
        () => false,
        () => true,
      );
      isOwed ||= hasFailed;
      await new Promise((resolve) => setTimeout(resolve, hasFailed ? 10 * MIN_READ_GAP_MS : MIN_READ_GAP_MS));
    }
    isWorking = false;
  };
}
