import type { Api } from "../../schemas/api.ts";
import { CountersignError } from "../../schemas/errors.ts";
import type { InspectedActor, Inspector } from "../../schemas/inspect.ts";
import type { JsonObject } from "../../schemas/json.ts";
import type { RunStep } from "../../schemas/replay.ts";
import type { TraceEvent } from "../../schemas/run.ts";
import { snapshotAfter } from "../../schemas/snapshot-after.ts";

/** The keys of trace events that name parts of a graph. Any other may hold a run's values or its people. */
const STRUCTURE = ["step", "nodeId", "edgeId", "source", "target", "outcome", "childId", "tool"];
const ENDINGS = ["run_completed", "run_cancelled"];

export interface FeedOptions {
  /** Whether to send the context of each snapshot, and the whole of each event. */
  state?: boolean;
}

/** Sends an inspector one run and its descendants: each machine, then the events and the snapshot of each step. */
export class Feed {
  /** Nothing more will be sent. */
  isOver = false;
  readonly #api: Pick<Api, "runs">;
  readonly #runId: string;
  readonly #inspector: Inspector;
  readonly #options: FeedOptions;
  readonly #parent: InspectedActor | undefined;
  readonly #children = new Map<string, Feed>();
  #actor: InspectedActor | undefined;
  #snapshot: JsonObject = {};
  #step = 0;

  constructor(api: Pick<Api, "runs">, runId: string, to: Inspector, options: FeedOptions, parent?: InspectedActor) {
    this.#api = api;
    this.#runId = runId;
    this.#inspector = to;
    this.#options = options;
    this.#parent = parent;
  }

  /** Sends the steps that have been stored since the last call. Calls must not overlap. */
  async catchUp(signal?: AbortSignal): Promise<void> {
    for (let hasMore = true; hasMore; ) {
      const { items, next } = await this.#api.runs.steps(this.#runId, { cursor: String(this.#step) });
      for (const step of items) {
        if (signal?.aborted) return;
        await this.#send(step, signal);
      }
      hasMore = next !== null;
    }
    for (const childId of this.#children.keys()) await this.#catchUpChild(childId, signal);
  }

  async #send({ step, events, edits }: RunStep, signal: AbortSignal | undefined): Promise<void> {
    const named = (...names: string[]): TraceEvent[] => events.filter(({ event }) => names.includes(event));
    // A child's last steps come before the step in which its parent hears of them.
    for (const { childId } of named("child_completed", "child_failed"))
      await this.#catchUpChild(String(childId), signal);

    const snapshot = snapshotAfter(this.#snapshot, edits);
    const { status, value, context } = snapshot;
    const shown = { status, value, context: this.#options.state ? context : {} } as never;
    if (!this.#actor || named("run_migrated").length > 0) {
      const config = await this.#api.runs.machine(this.#runId, { step });
      // An actor cannot change its machine, so a migrated run goes on as another.
      const sessionId = this.#actor ? `${this.#runId}@${step}` : this.#runId;
      this.#actor = { sessionId, logic: { config }, _parent: this.#parent };
      this.#inspector.actor(this.#actor as never, shown);
    }
    const { sessionId } = this.#actor;
    const sent = events.map((event) => this.#eventOf(event));
    for (const event of sent) this.#inspector.event(sessionId, event);
    const untraced = { type: "step", step };
    this.#inspector.snapshot(sessionId, shown, { event: sent.at(-1) ?? untraced });
    this.#snapshot = snapshot;
    this.#step = step;
    this.isOver = named(...ENDINGS).length > 0 || this.isOver;

    for (const childId of named("child_started").map(({ childId }) => String(childId))) {
      this.#children.set(childId, new Feed(this.#api, childId, this.#inspector, this.#options, this.#actor));
    }
  }

  async #catchUpChild(childId: string, signal: AbortSignal | undefined): Promise<void> {
    const child = this.#children.get(childId);
    try {
      await child?.catchUp(signal);
      if (child?.isOver) this.#children.delete(childId);
    } catch (error) {
      // An approver may read a run without being allowed into all of its children, and a child may have failed to start.
      if (!(error instanceof CountersignError && ["forbidden", "not_found"].includes(error.code))) throw error;
      this.#children.delete(childId);
    }
  }

  #eventOf({ event, ...details }: TraceEvent): { type: string } {
    const shown = Object.entries(details).filter(([key]) => this.#options.state || STRUCTURE.includes(key));
    return { ...Object.fromEntries(shown), type: event };
  }
}
