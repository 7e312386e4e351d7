import { TOOLS } from "./config.ts";

/** How likely each fault is, and how the deployment is set up. */
export const CALM = {
  crash: 0,
  failedWrite: 0,
  failedRead: 0,
  slowStore: 0,
  repeatedEffect: 0,
  badAnswer: 0,
  slowAnswer: 0,
  freeze: 0,
  strictConfig: 0,
  processes: 1,
  hasChannels: true,
  maxConcurrentCalls: 256,
  idempotent: [],
};

/** Each seed leaves some faults out and makes others common, since a fault that is always there hides the rest. */
export function randomWeather({ chance, pick }) {
  return {
    crash: pick([0, 0.005, 0.02]),
    failedWrite: pick([0, 0.02, 0.1]),
    failedRead: pick([0, 0.003, 0.02]),
    slowStore: pick([0, 0.003, 0.02]),
    repeatedEffect: pick([0, 0.1]),
    badAnswer: pick([0.1, 0.3, 0.5]),
    slowAnswer: pick([0.05, 0.2, 0.5]),
    freeze: pick([0, 0.02]),
    strictConfig: pick([0, 0, 0.3]),
    processes: pick([1, 2, 2, 3]),
    // Notices are nearly half of all writes.
    hasChannels: chance(0.3),
    maxConcurrentCalls: pick([2, 256, 256]),
    idempotent: TOOLS.usual.map(({ name }) => name).filter(() => chance(0.5)),
  };
}
