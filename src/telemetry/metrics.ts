import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Observer } from "../engine/ports/observer.ts";
import type { Engine } from "../engine/types.ts";
import type { Figures } from "../engine/upkeep/figures.ts";

export const METRICS_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;
const CALL_SECONDS = [0.01, 0.05, 0.25, 1, 2.5, 5, 15, 60, 300];

/** Starts counting, and gives the function that answers a scrape. No label comes from users, so the series are bounded. */
export function startMetrics(engine: Engine): () => Promise<string> {
  const own = new Registry();
  collectDefaultMetrics({ register: own });
  engine.observe(countingObserver(own));
  let scrape: Promise<string> | undefined;
  const read = async (): Promise<string> => {
    const figures = await engine.figures().catch(() => undefined);
    return Registry.merge([gaugesOf(figures), own]).metrics();
  };
  // Scrapes that overlap share one reading of the database.
  return () => {
    scrape ??= read().finally(() => {
      scrape = undefined;
    });
    return scrape;
  };
}

function countingObserver(registry: Registry): Observer {
  const about = (name: string, help: string, ...labelNames: string[]): ConstructorParameters<typeof Counter>[0] => {
    return { name: `countersign_${name}`, help, labelNames, registers: [registry] };
  };
  const started = new Counter(about("runs_started_total", "Runs that this process started"));
  const ended = new Counter(about("runs_ended_total", "Runs that this process ended", "status"));
  const calls = new Counter(about("calls_total", "Attempts at tools and models", "kind", "name", "outcome"));
  const tokens = new Counter(about("model_tokens_total", "Tokens, as providers report them", "name", "direction"));
  const durations = new Histogram({
    name: "countersign_call_duration_seconds",
    help: "How long attempts took",
    labelNames: ["kind", "name"],
    buckets: CALL_SECONDS,
    registers: [registry],
  });
  for (const status of ["completed", "failed", "cancelled"]) ended.inc({ status }, 0);
  return {
    runStarted: () => started.inc(),
    runEnded: ({ status }) => ended.inc({ status }),
    callStarted({ kind, name }) {
      const stopTimer = durations.startTimer({ kind, name });
      return {
        ended({ outcome, usage }) {
          stopTimer();
          calls.inc({ kind, name, outcome });
          if (!usage) return;
          tokens.inc({ name, direction: "input" }, usage.inputTokens);
          tokens.inc({ name, direction: "output" }, usage.outputTokens);
        },
      };
    },
  };
}

/** While the database is away its figures are left out, since old ones would hide that. */
function gaugesOf(figures: Figures | undefined): Registry {
  const registry = new Registry();
  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ name: `countersign_${name}`, help, labelNames, registers: [registry] });
  gauge("database_up", "Whether the database answered this scrape").set(figures ? 1 : 0);
  if (!figures) return registry;
  const runs = gauge("runs", "Runs that are not completed or cancelled", "status");
  for (const [status, count] of Object.entries(figures.runs)) runs.set({ status }, count);
  gauge("runs_unresolved", "Runs with a call whose outcome is unknown").set(figures.unresolvedRuns);
  gauge("requests_pending", "Requests that wait for a decision").set(figures.pendingRequests);
  gauge("request_oldest_age_seconds", "The age of the oldest pending request").set(figures.oldestPendingAgeMs / 1000);
  const due = gauge("queue_due", "Effects that are due and that no worker has taken", "queue");
  for (const [queue, count] of Object.entries(figures.dueEffects)) due.set({ queue }, count);
  const lag = gauge("queue_lag_seconds", "How long the earliest of those has waited", "queue");
  for (const [queue, ms] of Object.entries(figures.queueLagMs)) lag.set({ queue }, ms / 1000);
  return registry;
}
