import { useRef, useState } from "react";

export interface Action {
  isBusy: boolean;
  error: unknown;
  /** Does nothing while an earlier one is under way, so a double click counts once. */
  run(work: () => Promise<unknown>): Promise<void>;
  dismissError(): void;
}

/** The progress of something that the user has asked for. */
export function useAction(): Action {
  const [state, setState] = useState<{ isBusy: boolean; error?: unknown }>({ isBusy: false });
  const isRunning = useRef(false);
  const run = async (work: () => Promise<unknown>): Promise<void> => {
    if (isRunning.current) return;
    isRunning.current = true;
    setState({ isBusy: true });
    try {
      await work();
      setState({ isBusy: false });
    } catch (error) {
      setState({ isBusy: false, error });
    } finally {
      isRunning.current = false;
    }
  };
  return { isBusy: state.isBusy, error: state.error, run, dismissError: () => setState(({ isBusy }) => ({ isBusy })) };
}
