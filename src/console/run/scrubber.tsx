import { ChevronLast, ChevronLeft, ChevronRight, Pause, Play } from "lucide-react";
import type { ReactNode } from "react";
import { useShortcuts } from "../state/use-shortcuts.ts";
import { IconButton } from "../ui/button.tsx";
import { formatNumber } from "../ui/wording.ts";
import type { Playhead } from "./use-playhead.ts";

const SPEEDS = [1, 4, 16];

export function Scrubber({ playhead }: { playhead: Playhead }): ReactNode {
  const { step, last, isPlaying, speed, seek } = playhead;
  useShortcuts({ k: () => seek(step - 1), j: () => seek(step + 1) });
  return (
    <fieldset className="scrubber" aria-label="Replay">
      <div className="scrubber-buttons">
        <IconButton
          icon={isPlaying ? Pause : Play}
          label={isPlaying ? "Pause" : "Play"}
          onClick={playhead.togglePlay}
        />
        <IconButton icon={ChevronLeft} label="Previous step" onClick={() => seek(step - 1)} />
        <IconButton icon={ChevronRight} label="Next step" onClick={() => seek(step + 1)} />
        <IconButton icon={ChevronLast} label="Latest step" onClick={() => seek(last)} />
      </div>
      <input
        type="range"
        aria-label="Step"
        min={1}
        max={last}
        value={step}
        disabled={last === 1}
        onChange={({ target }) => seek(target.valueAsNumber)}
      />
      <output className="muted small number" aria-live={isPlaying ? "off" : "polite"}>
        Step {formatNumber(step)} of {formatNumber(last)}
      </output>
      <select
        className="input compact"
        aria-label="Speed"
        value={speed}
        onChange={({ target }) => playhead.setSpeed(Number(target.value))}
      >
        {SPEEDS.map((each) => (
          <option key={each} value={each}>
            {each}×
          </option>
        ))}
      </select>
    </fieldset>
  );
}
