import { isObject, type Json } from "../../schemas/json.ts";
import { parseJson } from "../graph/read/json.ts";
import type { ProposedCall } from "../nodes/activity.ts";
import { ReplyTooLargeError } from "./failures.ts";

const MAX_CALLS = 128;

/** A call, or a fragment of one. What the server left out is empty. */
interface Part {
  index: number | undefined;
  id: string;
  name: string;
  text: string;
}

/**
 * Puts streamed tool calls together. By the protocol a call's fragments share an index, and the first has the id and
 * the name. Compatible servers also leave out indexes or ids, give every call index 0, or repeat the name each time.
 */
export class CallCollector {
  readonly #calls: Part[] = [];
  #bytes = 0;

  /** The size of all that has been kept. */
  get bytes(): number {
    return this.#bytes;
  }

  add(fragment: unknown): void {
    const part = readPart(fragment);
    if (!part.id && !part.name && !part.text) return;
    const earlier = this.#earlier(part);
    const call = earlier && !startsAnother(part, earlier) ? earlier : this.#open(part.index);
    const id = call.id ? "" : part.id;
    const name = part.name === call.name ? "" : part.name;
    call.id += id;
    call.name += name;
    call.text += part.text;
    this.#bytes += Buffer.byteLength(id + name + part.text);
  }

  /** Only for a stream that is known to be whole. One with just an id is the trace of a tool that the provider ran. */
  finish(maxDepth: number): ProposedCall[] {
    return this.#calls
      .filter(({ name, text }) => name || text)
      .map(({ id, name, text }) => ({ id, name, args: readArguments(text, maxDepth) }));
  }

  #earlier({ index, id }: Part): Part | undefined {
    const candidates = index === undefined ? this.#calls : this.#calls.filter((call) => call.index === index);
    return candidates.findLast((call) => id !== "" && call.id === id) ?? candidates.at(-1);
  }

  #open(index: number | undefined): Part {
    if (this.#calls.length === MAX_CALLS) throw new ReplyTooLargeError(`The reply proposes over ${MAX_CALLS} calls.`);
    const call = { index, id: "", name: "", text: "" };
    this.#calls.push(call);
    return call;
  }
}

function startsAnother(part: Part, call: Part): boolean {
  const hasOtherId = part.id !== "" && call.id !== "" && part.id !== call.id;
  // Under one index, a new id alone proves nothing: some servers make one up for every fragment.
  if (!part.name || !call.name) return hasOtherId && part.index === undefined;
  if (hasOtherId) return true;
  // Before the arguments begin, it is the rest of the name.
  if (part.name !== call.name) return call.text !== "" || part.index === undefined;
  return /^\s*\{/.test(part.text) && call.text.trimEnd().endsWith("}") && isJson(call.text);
}

function readPart(fragment: unknown): Part {
  const { index, id, function: called } = isObject(fragment) ? fragment : {};
  const { name, arguments: args } = isObject(called) ? called : {};
  return {
    index: typeof index === "number" ? index : undefined,
    id: typeof id === "string" ? id : "",
    name: typeof name === "string" ? name : "",
    text: argumentsText(args ?? ""),
  };
}

/** Some servers send an object in place of its text. The client has parsed that, and has rounded any big number in it. */
function argumentsText(args: Json): string {
  if (typeof args === "string") return args;
  let rounded = false;
  const text = JSON.stringify(args, (_key, value: Json) => {
    rounded ||= typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
    return value;
  });
  return rounded ? "(a number in these arguments was too large to be read exactly)" : text;
}

function readArguments(text: string, maxDepth: number): ProposedCall["args"] {
  if (text.trim() === "") return {};
  try {
    const value = parseJson(text, { name: "The arguments", maxDepth });
    return isObject(value) ? value : text;
  } catch {
    return text;
  }
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
