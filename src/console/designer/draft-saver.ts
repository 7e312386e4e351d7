import { createAtom } from "@xstate/store-react";
import type { Api } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import type { Draft, Graph } from "../../../schemas/graph.ts";
import { canonicalJson, type JsonObject } from "../../../schemas/json.ts";

export type Saving =
  | { status: "saved" | "saving" }
  | { status: "failed"; error: unknown }
  /** `theirs` is undefined if the draft has been deleted. */
  | { status: "conflict"; theirs: Draft | undefined };

const QUIET_MS = 600;
const RETRY_MS = 3000;
const MAX_UNANSWERED = 20;

/** Saves the latest graph once editing pauses, one save at a time, and never over a revision that it has not seen. */
export class DraftSaver {
  readonly state = createAtom<Saving>({ status: "saved" });
  /** The latest version that the designer knows of. */
  readonly basedOn;
  readonly #drafts: Api["drafts"];
  readonly #id: string;
  #revision: number;
  #owed: Graph | undefined;
  /** What was sent without an answer, and so may have been saved. */
  #unanswered = new Set<string>();
  #timer: ReturnType<typeof setTimeout> | undefined;
  #round: Promise<void> | undefined;

  /** `revision` is 0 if there is no draft yet. */
  constructor(drafts: Api["drafts"], id: string, revision: number, basedOn: number) {
    this.#drafts = drafts;
    this.#id = id;
    this.#revision = revision;
    this.basedOn = createAtom(basedOn);
  }

  get hasDraft(): boolean {
    return this.#revision > 0;
  }

  save(graph: Graph): void {
    this.#owed = graph;
    if (this.state.get().status === "conflict") return;
    if (this.state.get().status === "saved") this.state.set({ status: "saving" });
    this.#later(QUIET_MS);
  }

  /** Notes that the designer has dealt with a version: published it, started from it or passed it over. */
  rebase(version: number, shown: Graph): void {
    this.basedOn.set(version);
    // A copy, so that a save of the same graph that is under way does not count as this one.
    if (this.hasDraft || this.#owed) this.save({ ...shown });
  }

  /** Saves now. It resolves whatever comes of that. */
  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#round ??= this.#drain().finally(() => {
      this.#round = undefined;
    });
    return this.#round;
  }

  /** Ends a conflict, by saving this editor's graph over the other one or by letting it go. */
  settle(keep: "mine" | "theirs"): void {
    const saving = this.state.get();
    if (saving.status !== "conflict") return;
    this.#see(saving.theirs);
    if (keep === "theirs") this.#owed = undefined;
    if (keep === "theirs" && saving.theirs) this.basedOn.set(saving.theirs.basedOn);
    this.state.set({ status: keep === "mine" ? "saving" : "saved" });
    void this.flush();
  }

  /** False if someone else has saved since: that is a conflict with `shown`, and nothing is deleted. */
  async deleteDraft(shown: Graph): Promise<boolean> {
    await this.flush();
    try {
      if (this.hasDraft) await ifFound(this.#drafts.delete(this.#id, { revision: this.#revision }));
    } catch (error) {
      if (!isStale(error)) throw error;
      this.#owed = shown;
      this.state.set({ status: "conflict", theirs: await ifFound(this.#drafts.get(this.#id)) });
      return false;
    }
    this.#owed = undefined;
    this.#see(undefined);
    this.state.set({ status: "saved" });
    return true;
  }

  #see(draft: Draft | undefined): void {
    this.#revision = draft?.revision ?? 0;
  }

  async #drain(): Promise<void> {
    try {
      while (this.#owed && this.state.get().status !== "conflict") await this.#send(this.#owed);
    } catch (error) {
      this.state.set({ status: "failed", error });
      // A refusal would only come again, so that waits for the next edit.
      if (!(error instanceof CountersignError) || error.status >= 429) this.#later(RETRY_MS);
    }
  }

  async #send(graph: Graph): Promise<void> {
    const text = canonicalJson(graph);
    try {
      const saved = await this.#drafts.save(this.#id, {
        graph: graph as JsonObject,
        revision: this.#revision,
        basedOn: this.basedOn.get(),
      });
      this.#see(saved);
      this.#unanswered.clear();
      if (this.#owed === graph) this.#owed = undefined;
      this.state.set({ status: this.#owed ? "saving" : "saved" });
    } catch (error) {
      if (!isStale(error)) {
        this.#unanswered = new Set([...this.#unanswered, text].slice(-MAX_UNANSWERED));
        throw error;
      }
      const theirs = await ifFound(this.#drafts.get(this.#id));
      if (theirs && [text, ...this.#unanswered].includes(canonicalJson(theirs.graph))) this.#see(theirs);
      else this.state.set({ status: "conflict", theirs });
    }
  }

  #later(delayMs: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.flush(), delayMs);
  }
}

function isStale(error: unknown): boolean {
  return error instanceof CountersignError && error.code === "stale_draft";
}

export function ifFound<T>(reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => {
    if (error instanceof CountersignError && error.code === "not_found") return undefined;
    throw error;
  });
}
