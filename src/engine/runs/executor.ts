import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Core } from "../core.ts";
import { parcelsOf } from "../notices/derive.ts";
import type { Command } from "../step/command.ts";
import type { RunState } from "../step/document.ts";
import { Batch, type Committed } from "./batch.ts";
import { claimKey } from "./business-key.ts";
import { cascade, type Slots } from "./cascade.ts";
import { takeThread } from "./threads.ts";

export interface Address {
  tenant: string;
  rootId: string;
  runId: string;
}

/** Makes a command count once. */
export interface Once {
  key: string;
  fingerprint: string;
}

export interface Outcome {
  run: RunState;
  requests: ApprovalRequest[];
}

/** What the executor needs of the worker. */
export interface Dispatcher extends Slots {
  committed(committed: Committed): void;
}

interface Submission {
  address: Address;
  command: Command;
  once: Once | undefined;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

const MAX_COMMANDS_PER_COMMIT = 128;
const MAX_CONFLICTS = 100;

/**
 * The one write path: load, step, commit. Commands for one family of runs take turns, and those that have queued up
 * share a commit. The commit is conditional on each run's step, so a race with another process has one winner, and
 * the loser is judged again on what the winner left.
 */
export class Executor {
  readonly #core: Core;
  readonly #dispatcher: Dispatcher;
  readonly #queues = new Map<string, { waiting: Submission[]; done: Promise<void> }>();

  constructor(core: Core, dispatcher: Dispatcher) {
    this.#core = core;
    this.#dispatcher = dispatcher;
  }

  /** Settles only once the command is on disk, or is known to have changed nothing. */
  submit(address: Address, command: Command, once?: Once): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      const submission = { address, command, once, resolve, reject };
      if (this.#queues.get(address.rootId)?.waiting.push(submission)) return;
      const waiting = [submission];
      this.#queues.set(address.rootId, { waiting, done: this.#work(address.rootId, waiting) });
    });
  }

  get isIdle(): boolean {
    return this.#queues.size === 0;
  }

  async idle(): Promise<void> {
    while (!this.isIdle) await Promise.all([...this.#queues.values()].map(({ done }) => done));
  }

  async #work(rootId: string, waiting: Submission[]): Promise<void> {
    while (waiting.length > 0) {
      const submissions = waiting.splice(0, MAX_COMMANDS_PER_COMMIT);
      try {
        await this.#commitAll(submissions);
      } catch (error) {
        for (const { reject } of submissions) reject(error);
      }
    }
    this.#queues.delete(rootId);
  }

  async #commitAll(submissions: Submission[]): Promise<void> {
    for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      const batch = new Batch((id) => this.#core.documents.load(submissions[0]?.address.tenant ?? "", id));
      const answers: (() => void)[] = [];
      for (const submission of submissions) {
        try {
          const outcome = await this.#apply(batch, submission);
          answers.push(() => submission.resolve(outcome));
        } catch (error) {
          answers.push(() => submission.reject(error));
        }
      }
      if (!(await this.#commit(batch))) continue;
      // Even a refusal waits for the commit, since it may rest on an earlier command of this batch.
      for (const answer of answers) answer();
      return;
    }
    throw new CountersignError("unavailable", "Other processes keep changing this run. Try again.");
  }

  async #commit(batch: Batch): Promise<boolean> {
    const { store, documents, hub, courier, observers } = this.#core;
    let finished: ReturnType<Batch["finish"]>;
    try {
      finished = batch.finish();
      if (finished && (await store.commit(finished.change)) === "conflict") return false;
    } finally {
      this.#dispatcher.reserve(-batch.sentCount);
    }
    if (!finished) return true;
    for (const run of finished.committed.runs) documents.remember(run);
    this.#dispatcher.committed(finished.committed);
    courier.committed(finished.committed.notices);
    for (const { record } of finished.committed.runs) {
      hub.publish(record.id);
      this.#core.onMoved?.(record.tenant, record.lineage[0] ?? record.id);
    }
    observers.committed(finished.committed);
    return true;
  }

  async #apply(batch: Batch, submission: Submission): Promise<Outcome> {
    const { address, once } = submission;
    const repeat = async (): Promise<Outcome | undefined> => {
      const runId = once && (await this.#repeatOf(batch, address.tenant, once));
      return runId ? { run: await batch.load(runId), requests: [] } : undefined;
    };
    const earlier = await repeat();
    if (earlier) return earlier;
    try {
      return await this.#applyAnew(batch, submission);
    } catch (error) {
      // Its own twin may have been committed meanwhile, and be what has taken the key or ended the run.
      const twin = error instanceof CountersignError ? await repeat() : undefined;
      if (twin) return twin;
      throw error;
    }
  }

  async #applyAnew(batch: Batch, { address, command, once }: Submission): Promise<Outcome> {
    const { tenant, runId } = address;
    const scope = command.type === "start" && command.key && { tenant, graphId: command.graphId, key: command.key };
    const claim = scope && (await claimKey(this.#core.store, scope, runId));
    const thread = await takeThread(this.#core, batch, { runId, command }, tenant);
    const steps = await cascade(this.#core, batch, this.#dispatcher, tenant, { runId, command: thread.command });
    if (command.type === "migrate" && command.dryRun) {
      for (const { sent } of steps) this.#dispatcher.reserve(-sent.length);
      return { run: steps.findLast(({ record }) => record.id === runId) as RunState, requests: [] };
    }
    for (const stepped of steps) batch.add(stepped, this.#core.courier.post(parcelsOf(this.#core, stepped, command)));
    batch.claims.push(...[claim, thread.claim].flatMap((item) => item || []));
    const run = await batch.load(runId);
    if (once) batch.receipts.push({ tenant, ...once, runId, createdAt: this.#core.clock.now() });
    return { run, requests: steps.flatMap(({ requests }) => requests) };
  }

  /** The run that an earlier command with this key went to. */
  async #repeatOf(batch: Batch, tenant: string, { key, fingerprint }: Once): Promise<string | undefined> {
    const receipt =
      batch.receipts.find((receipt) => receipt.key === key) ?? (await this.#core.store.getReceipt(tenant, key));
    if (!receipt || receipt.fingerprint === fingerprint) return receipt?.runId;
    throw new CountersignError("idempotency_mismatch", "This idempotency key was used for a different request.");
  }
}
