import { messageOf } from "../../../schemas/errors.ts";
import type { ModelReply } from "../ports/calls.ts";
import type { Logger } from "../ports/logger.ts";
import type { CallEnd, ObservedCall, Observer } from "../ports/observer.ts";
import type { Committed, SentCall } from "../runs/batch.ts";
import type { Result } from "../worker/perform.ts";

interface Watched {
  within<T>(start: () => T): T;
  ended(result: Result | undefined): void;
}

/** Tells every observer. One that throws is logged, and the run goes on. */
export class Observers {
  readonly #observers: Observer[];
  readonly #logger: Logger;

  constructor(observers: Observer[], logger: Logger) {
    this.#observers = [...observers];
    this.#logger = logger;
  }

  add(observer: Observer): void {
    this.#observers.push(observer);
  }

  committed({ started, ended }: Committed): void {
    for (const run of started) this.#tell(this.#observers, (observer) => observer.runStarted?.(run));
    for (const run of ended) this.#tell(this.#observers, (observer) => observer.runEnded?.(run));
  }

  callStarted({ call: { task, nodeId, sends }, run }: SentCall): Watched {
    const name = task.kind === "tool" ? task.tool : task.model;
    const call: ObservedCall = { kind: task.kind, name, run: run.record, nodeId, attempt: sends };
    const watches = this.#tell(this.#observers, (observer) => observer.callStarted?.(call));
    return {
      within: (start) =>
        watches.reduce((inner, watch) => () => (watch.within ? watch.within(inner) : inner()), start)(),
      ended: (result) => void this.#tell(watches, (watch) => watch.ended(endOf(result))),
    };
  }

  #tell<Listener, T>(listeners: Listener[], tell: (listener: Listener) => T | undefined): T[] {
    return listeners.flatMap((listener) => {
      try {
        return tell(listener) ?? [];
      } catch (error) {
        this.#logger.error({ error: messageOf(error) }, "an observer failed");
        return [];
      }
    });
  }
}

function endOf(result: Result | undefined): CallEnd {
  if (!result) return { outcome: "aborted" };
  if (result.kind !== "ok") return { outcome: result.kind, code: result.code };
  return { outcome: "ok", usage: (result.value as Partial<ModelReply>).usage ?? undefined };
}
