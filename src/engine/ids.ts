import { randomUUID } from "node:crypto";

/** Makes ids that cannot be guessed and that sort by the time at which they were made. */
export function createIdSource(): (prefix: string, now: number) => string {
  let lastTick = 0;
  return (prefix, now) => {
    lastTick = Math.max(lastTick + 1, Math.floor(now) * 100);
    const uuid = randomUUID();
    return `${prefix}_${lastTick.toString(36).padStart(10, "0")}${uuid.slice(0, 4)}${uuid.slice(-12)}`;
  };
}
