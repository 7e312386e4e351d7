import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { TraceEvent } from "../../../schemas/run.ts";
import type { TenantCatalog } from "../catalog.ts";
import { type Core, createCore } from "../core.ts";
import type { Tool } from "../ports/calls.ts";
import type { EffectRecord } from "../ports/records.ts";
import type { Store } from "../ports/store.ts";
import type { Programs } from "../programs.ts";
import type { Committed, SentCall } from "../runs/batch.ts";
import { Executor } from "../runs/executor.ts";
import { eventsOf } from "../runs/history.ts";
import type { Command, Start } from "../step/command.ts";
import { isStopped, type RunState } from "../step/document.ts";
import type { EngineParts } from "../types.ts";
import type { Result } from "../worker/perform.ts";

const MAX_COMMANDS = 100_000;

interface Setting {
  parts: EngineParts;
  /** A scratch store, never the real one. */
  store: Store;
  programs: Programs;
  /** All that its runs can name. */
  catalog: TenantCatalog;
  runId: string;
  startAt: number;
  signal: AbortSignal;
}

/**
 * One run and its children, on the engine's own write path, but with a scratch store, no channels, no worker and a
 * clock that moves only when told. A call that a step sends is only listed here: whoever drives the sandbox answers
 * it. Its sensitive tools have lost their bodies, so that not even a driver can reach one.
 */
export class Sandbox {
  readonly core: Core;
  /** The whole family's, in the order in which they happened. */
  readonly events: TraceEvent[] = [];
  readonly requests = new Map<string, ApprovalRequest>();
  /** The calls that wait for an answer, by their effects' ids. */
  readonly calls = new Map<string, SentCall>();
  readonly #runs = new Map<string, RunState>();
  readonly #effects = new Map<string, EffectRecord>();
  readonly #executor: Executor;
  readonly #setting: Setting;
  #tenant = "";
  #now: number;
  #commands = 0;

  constructor(setting: Setting) {
    const { parts, store, programs, catalog, startAt } = setting;
    this.#setting = setting;
    this.#now = startAt;
    const commit: Store["commit"] = async (change) => {
      const outcome = await store.commit(change);
      for (const event of change.history?.flatMap(eventsOf) ?? []) this.events.push(event);
      for (const { request } of change.requests ?? []) this.requests.set(request.id, request);
      return outcome;
    };
    // Each part is named, so that no way out of the process that the engine gains later is passed on unseen.
    const { limits, logger, auditKeys, signIn, evaluators, examples, openScratchStore } = parts;
    const core = createCore({
      ...{ limits, logger, auditKeys, signIn, evaluators, examples, openScratchStore },
      ...{ webhooks: new Map(), schedules: new Map(), publicUrl: undefined, inspectorUrl: null, drainTimeoutMs: 0 },
      store: { ...store, commit },
      tools: [],
      models: [],
      channels: new Map(),
      observers: [],
      retentionMs: undefined,
      clock: { now: () => this.#now, schedule: () => () => {} },
      worker: "none",
    });
    const safe = {
      models: catalog.models,
      tools: new Map([...catalog.tools].map(([name, tool]) => [name, disarmed(tool)])),
    };
    this.core = { ...core, programs, catalogOf: () => safe };
    this.#executor = new Executor(this.core, {
      freeSlots: () => parts.limits.maxConcurrentCalls - this.calls.size,
      reserve() {},
      committed: (committed) => this.#keep(committed),
    });
  }

  get root(): RunState {
    return this.#runs.get(this.#setting.runId) as RunState;
  }

  get isOver(): boolean {
    return this.root.record.status !== "running" && this.root.record.status !== "paused";
  }

  get pending(): ApprovalRequest[] {
    return [...this.requests.values()].filter(({ status }) => status === "pending");
  }

  get signalWaits(): { runId: string; nodeId: string; signals: string[] }[] {
    return [...this.#runs.values()]
      .filter(({ document }) => !isStopped(document))
      .flatMap(({ record, document }) =>
        Object.values(document.activities).flatMap((wait) =>
          wait.kind === "wait" && wait.signals.length > 0 ? [{ ...wait, runId: record.id }] : [],
        ),
      );
  }

  async start(start: Omit<Start, "type">): Promise<void> {
    this.#tenant = start.by.tenant;
    await this.submit(this.#setting.runId, { type: "start", ...start });
  }

  async submit(runId: string, command: Command): Promise<void> {
    this.#setting.signal.throwIfAborted();
    if (++this.#commands > MAX_COMMANDS)
      throw new CountersignError("too_large", `The run had not ended after ${MAX_COMMANDS} steps.`);
    await this.#executor.submit({ tenant: this.#tenant, rootId: this.#setting.runId, runId }, command);
  }

  answer({ effect }: SentCall, result: Result): Promise<void> {
    const about = { effectId: effect.id, token: String(effect.payload.token) };
    return this.submit(effect.runId, { type: "result", ...about, result });
  }

  moveTo(time: number): void {
    this.#now = Math.max(this.#now, time);
  }

  /** Works the earliest timer or retry that is due by then, moving the clock to it. False if there is none. */
  async wake(until = this.#now): Promise<boolean> {
    // A call that waits for a slot would only be put off again.
    if (this.calls.size >= this.core.limits.maxConcurrentCalls) return false;
    let next: EffectRecord | undefined;
    for (const effect of this.#effects.values()) {
      if (!this.calls.has(effect.id) && effect.dueAt <= until && effect.dueAt < (next?.dueAt ?? Infinity))
        next = effect;
    }
    if (!next) return false;
    this.moveTo(next.dueAt);
    await this.submit(next.runId, { type: "wake", effectId: next.id, token: String(next.payload.token) });
    return true;
  }

  #keep({ runs, sent, added, removedIds }: Committed): void {
    for (const run of runs) this.#runs.set(run.record.id, run);
    for (const id of removedIds) {
      this.#effects.delete(id);
      this.calls.delete(id);
    }
    for (const effect of added) this.#effects.set(effect.id, effect);
    for (const call of sent) this.calls.set(call.effect.id, call);
  }
}

function disarmed(tool: Tool): Tool {
  if (tool.approval.length === 0) return tool;
  const { name } = tool;
  return { ...tool, call: () => Promise.reject(new Error(`An evaluation was about to call ${name}`)) };
}

export async function withScratchStore<T>(parts: EngineParts, use: (store: Store) => Promise<T>): Promise<T> {
  const store = await parts.openScratchStore();
  try {
    return await use(store);
  } finally {
    await store.close();
  }
}
