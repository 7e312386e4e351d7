import { createAtom, useSelector } from "@xstate/store-react";
import type { ReactNode } from "react";

const TICK_MS = 30_000;
const UNITS = [
  ["day", 86_400_000, 2],
  ["hour", 3_600_000, 1.5],
  ["minute", 60_000, 1],
] as const;

const ticks = createAtom(0);
setInterval(() => ticks.set((count) => count + 1), TICK_MS);

const relative = new Intl.RelativeTimeFormat("en");
const exact = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** The time, for a component that must be drawn again as it passes. */
export function useNow(): number {
  useSelector(ticks, (count) => count);
  return Date.now();
}

export function formatMoment(at: string): string {
  return exact.format(new Date(at));
}

/** Such as "in 5 hours", with the exact time on hover. */
export function RelativeTime({ at }: { at: string }): ReactNode {
  const aheadMs = Date.parse(at) - useNow();
  const unit = UNITS.find(([, unitMs, least]) => Math.abs(aheadMs) >= unitMs * least);
  const soon = aheadMs > 5000 ? "in under a minute" : "just now";
  return (
    <time dateTime={at} title={formatMoment(at)}>
      {unit ? relative.format(Math.round(aheadMs / unit[1]), unit[0]) : soon}
    </time>
  );
}
