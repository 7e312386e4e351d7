import type { Json, JsonObject } from "../../../schemas/json.ts";
import type { NodeSite, Prompt } from "../kind.ts";
import { NodeError } from "../node-error.ts";
import { cutIndex, type History, headLength, isSummary, summaryMessage, summaryRequest } from "./history.ts";
import { chatMessages, messageList } from "./messages.ts";

/** Stands for the messages before `upTo`. */
export type Summary = { text: string; upTo: number };

/** All that is stored of one request to the model. Its messages are read from the state when it is sent. */
export type TurnNote = {
  isFirst: boolean;
  /** The node's `prompt`, which joins the conversation together with the reply. */
  opening?: string;
  summary?: Summary;
  /** Set if this request is for a summary, of the messages before this index. */
  summarizesTo?: number;
};

/** A field of messages, and the part of it that a model is shown. */
export class Conversation {
  readonly #field: string;
  readonly #history: History;

  constructor(field: string, history: History, site: NodeSite) {
    this.#field = field;
    this.#history = history;
    if ((history.summarize || history.rewrite) && !history.maxMessages && !history.maxTokens) {
      site.error("missing_key", "config.history has no limit to keep to. Add maxMessages or maxTokens.");
    }
  }

  note(state: JsonObject, summary: Summary | undefined, isFirst: boolean, opening: string | undefined): TurnNote {
    const note = { isFirst, opening, summary };
    if (!this.#history.summarize) return note;
    const messages = this.#messages(state, note);
    const from = summary?.upTo ?? headLength(messages);
    if (cutIndex(messages, from, this.#history) === from) return note;
    // Cutting to half the budget leaves room for some turns before the next summary.
    return { ...note, summarizesTo: cutIndex(messages, from, this.#history, 0.5) };
  }

  /** Puts the conversation into what the node would otherwise send. */
  prompt(state: JsonObject, note: TurnNote, base: Prompt): Prompt {
    const messages = this.#messages(state, note);
    const head = this.#head(messages, note.summary?.text);
    const from = note.summary?.upTo ?? headLength(messages);
    if (note.summarizesTo !== undefined) {
      const request = summaryRequest([...head.filter(isSummary), ...messages.slice(from, note.summarizesTo)]);
      return { conversation: request, settings: {}, isSilent: true };
    }
    if (messages.length === 0 && !base.system) {
      throw new NodeError(
        "invalid_messages",
        `"${this.#field}" is empty. Give the run a message, or the node a prompt.`,
      );
    }
    const conversation = chatMessages([...head, ...messages.slice(cutIndex(messages, from, this.#history))]);
    // A forced call on every turn would never let the model answer.
    const toolChoice = note.isFirst ? base.settings.toolChoice : undefined;
    return { ...base, conversation, settings: { ...base.settings, toolChoice } };
  }

  /** The write that adds a reply, and with `rewrite` drops what the model was not shown. */
  extended(state: JsonObject, note: TurnNote, reply: JsonObject): JsonObject {
    const messages = this.#messages(state, note);
    const cut = this.#history.rewrite ? cutIndex(messages, headLength(messages), this.#history) : 0;
    if (cut > headLength(messages)) return this.#replaced([...this.#head(messages), ...messages.slice(cut), reply]);
    return { [this.#field]: [...messages.slice(messageList(state[this.#field]).length), reply] };
  }

  summarized(state: JsonObject, upTo: number, text: string): { summary?: Summary; updates: JsonObject } {
    if (!this.#history.rewrite) return { summary: { text, upTo }, updates: {} };
    const messages = messageList(state[this.#field]);
    return { updates: this.#replaced([...this.#head(messages, text), ...messages.slice(upTo)]) };
  }

  #messages(state: JsonObject, { opening }: TurnNote): Json[] {
    const stored = messageList(state[this.#field]);
    return opening === undefined ? stored : [...stored, { role: "user", content: opening }];
  }

  #head(messages: Json[], summary?: string): Json[] {
    const head = messages.slice(0, headLength(messages));
    return summary === undefined ? head : [...head.filter((message) => !isSummary(message)), summaryMessage(summary)];
  }

  #replaced(messages: Json[]): JsonObject {
    return { [this.#field]: [{ removeAll: true }, ...messages] };
  }
}
