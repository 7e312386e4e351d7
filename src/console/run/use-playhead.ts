import { useEffect, useEffectEvent, useState } from "react";
import { setQuery, useRoute } from "../state/route.ts";
import { useSettled } from "../state/use-settled.ts";

const STEP_MS = 900;

export interface Playhead {
  step: number;
  last: number;
  /** It stays at the latest step as the run goes on. */
  isFollowing: boolean;
  isPlaying: boolean;
  speed: number;
  setSpeed(speed: number): void;
  seek(step: number): void;
  togglePlay(): void;
}

/** The step that is being looked at. The URL follows once it rests, since browsers limit how often that may change. */
export function usePlayhead(last: number): Playhead {
  const inUrl = Math.trunc(Number(useRoute().query.get("step"))) || undefined;
  const [chosen, setChosen] = useState(inUrl);
  const [isPlaying, setPlaying] = useState(false);
  const [speed, setSpeed] = useState(1);
  const settled = useSettled(chosen, 300);
  useEffect(() => setQuery({ step: settled }), [settled]);
  const adopt = useEffectEvent(() => inUrl !== settled && setChosen(inUrl));
  // biome-ignore lint/correctness/useExhaustiveDependencies: a link or the back button has changed the step
  useEffect(() => void adopt(), [inUrl]);

  const step = Math.max(1, Math.min(chosen ?? last, last));
  const go = (to: number): void => setChosen(to >= last ? undefined : Math.max(1, to));
  const advance = useEffectEvent(() => {
    go(step + 1);
    if (step + 1 >= last) setPlaying(false);
  });
  useEffect(() => {
    const timer = isPlaying ? setInterval(() => advance(), STEP_MS / speed) : undefined;
    return () => clearInterval(timer);
  }, [isPlaying, speed]);

  return {
    step,
    last,
    isFollowing: chosen === undefined,
    isPlaying,
    speed,
    setSpeed,
    seek(to) {
      setPlaying(false);
      go(to);
    },
    togglePlay() {
      if (!isPlaying && step >= last) go(1);
      setPlaying(!isPlaying);
    },
  };
}
