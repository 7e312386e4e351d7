import { DEFAULT_LIMITS } from "../../../schemas/limits.ts";
import { assembleEngine } from "../../../src/engine/engine.ts";
import { AUDIT_KEY } from "./config.ts";
import { faultyStore, INJECTED } from "./faulty-store.ts";
import { channelsFor, modelFor, toolsFor } from "./outside.ts";

/** A real engine whose every port leads to the scheduler. Once it is dead, nothing that it waits for ever comes. */
export function openProcess(world, { worker, isStrict = false, store = undefined }) {
  const { scheduler, random } = world;
  const owner = { worker, isStrict, isDead: false, frozenUntil: 0 };
  const hex = (digits) => Array.from({ length: digits }, () => random.below(16).toString(16)).join("");
  const error = (fields, message) => {
    if (fields.error !== INJECTED) world.oracle.broke(`The engine logged "${message}": ${JSON.stringify(fields)}`);
  };
  owner.engine = assembleEngine({
    store: store ?? faultyStore(world, owner),
    tools: toolsFor(world, owner),
    models: [modelFor(world, owner)],
    channels: world.weather.hasChannels ? channelsFor(world, owner) : new Map(),
    clock: { now: scheduler.now, schedule: (callback, delayMs) => scheduler.add(owner, callback, delayMs) },
    randomUuid: () => [8, 4, 4, 4, 12].map(hex).join("-"),
    logger: { info() {}, warn() {}, error },
    limits: { ...DEFAULT_LIMITS, maxConcurrentCalls: world.weather.maxConcurrentCalls },
    auditKeys: [AUDIT_KEY],
    worker,
    webhooks: new Map(),
    schedules: new Map(),
    evaluators: new Map(),
    observers: [],
    signIn: { sessionLifetimeMs: 0 },
    inspectorUrl: null,
    drainTimeoutMs: 0,
  });
  return owner;
}
