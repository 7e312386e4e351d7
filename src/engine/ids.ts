import { randomUUID } from "node:crypto";

const tickAt = (time: number): number => Math.floor(time) * 100;
const spell = (tick: number): string => tick.toString(36).padStart(10, "0");

/** Makes ids that cannot be guessed and that sort by the time at which they were made. */
export function createIdSource(randomUuid: () => string = randomUUID): (prefix: string, now: number) => string {
  let lastTick = 0;
  return (prefix, now) => {
    lastTick = Math.max(lastTick + 1, tickAt(now));
    const uuid = randomUuid();
    return `${prefix}_${spell(lastTick)}${uuid.slice(0, 4)}${uuid.slice(-12)}`;
  };
}

/** Sorts before every id that was made at this time or later. */
export function firstIdAt(prefix: string, time: number): string {
  return `${prefix}_${spell(tickAt(Math.max(0, time)))}`;
}
