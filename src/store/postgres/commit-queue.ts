import { setImmediate as nextTurn } from "node:timers/promises";
import type { Change } from "../../engine/ports/store.ts";
import { unavailable } from "../unavailable.ts";
import { isOutage } from "./database.ts";

const MAX_GROUP_SIZE = 256;
/** A group takes no more changes once its history is this long, which keeps its statements small. */
const MAX_GROUP_CHARACTERS = 8 * 1024 * 1024;

interface Waiting {
  change: Change;
  resolve(result: "committed" | "conflict"): void;
  reject(error: unknown): void;
}

/** Group commit: the changes that arrive during one transaction share the next. */
export class CommitQueue {
  readonly #write: (changes: Change[]) => Promise<boolean[]>;
  readonly #waiting: Waiting[] = [];
  #draining: Promise<void> | undefined;
  #closed = false;

  /** `write` makes one transaction, and says for each change whether it is in. */
  constructor(write: (changes: Change[]) => Promise<boolean[]>) {
    this.#write = write;
  }

  add(change: Change): Promise<"committed" | "conflict"> {
    if (this.#closed) return Promise.reject(unavailable("has been closed."));
    return new Promise((resolve, reject) => {
      this.#waiting.push({ change, resolve, reject });
      this.#draining ??= this.#drain();
    });
  }

  /** Refuses new changes and finishes the others. */
  async close(): Promise<void> {
    this.#closed = true;
    await this.#draining;
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      await nextTurn();
      await this.#flush(this.#takeGroup());
    }
    this.#draining = undefined;
  }

  #takeGroup(): Waiting[] {
    let characters = 0;
    const last = this.#waiting.findIndex(({ change }, index) => {
      for (const { body } of change.history ?? []) characters += body.length;
      return index + 1 >= MAX_GROUP_SIZE || characters >= MAX_GROUP_CHARACTERS;
    });
    return this.#waiting.splice(0, last < 0 ? MAX_GROUP_SIZE : last + 1);
  }

  async #flush(group: Waiting[]): Promise<void> {
    try {
      const accepted = await this.#write(group.map(({ change }) => change));
      for (const [index, { resolve }] of group.entries()) resolve(accepted[index] ? "committed" : "conflict");
    } catch (error) {
      // After a lost connection the group may be on disk, so it is never written again. Any other fault is one change's.
      if (isOutage(error) || group.length === 1) for (const { reject } of group) reject(error);
      else for (const one of group) await this.#flush([one]);
    }
  }
}
