import { z } from "zod";
import type { OnceOptions } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import { jsonProblem } from "../../../schemas/json.ts";
import type { Page, PageQuery } from "../../../schemas/page.ts";
import { parseOrRefuse } from "../../../schemas/parse.ts";
import type { Actor } from "../actor.ts";
import type { Core } from "../core.ts";
import type { Slice } from "../ports/store.ts";
import type { Executor } from "../runs/executor.ts";
import { badCursor, ENCODED } from "./cursors.ts";

/** One principal's way into the engine. */
export interface Door extends Core {
  actor: Actor;
  executor: Executor;
}

const DEFAULT_PAGE_SIZE = 100;

/** A caller's value as a private copy that is plain JSON, within the limits, and of the right shape. */
export function accept<T>({ limits }: Core, schema: z.ZodType<T>, value: unknown, name: string): T {
  const problem = jsonProblem(value ?? null, limits.maxJsonDepth, name);
  if (problem) throw new CountersignError("invalid_request", `${problem}.`);
  const text = JSON.stringify(value ?? null);
  if (Buffer.byteLength(text) > limits.maxRequestBytes) {
    throw new CountersignError(
      "too_large",
      `The ${name} is larger than ${limits.maxRequestBytes} bytes (limit maxRequestBytes).`,
    );
  }
  return parseOrRefuse(schema, JSON.parse(text), name);
}

const optionsSchema = z.strictObject({
  wait: z.number().min(0).optional(),
  signal: z.instanceof(AbortSignal).optional(),
  idempotencyKey: z.string().min(1).max(255).optional(),
});

export function acceptOptions(options: OnceOptions | undefined): OnceOptions {
  return options === undefined ? {} : parseOrRefuse(optionsSchema, options, "options");
}

export function acceptId(id: unknown, name: string): string {
  if (typeof id === "string") return id;
  throw new CountersignError(
    "invalid_request",
    `The ${name} must be a string, but is ${id === null ? "null" : typeof id}.`,
  );
}

/** Reads one item more than the page holds, to learn whether another page follows. */
export async function paged<Item, View = Item>(
  { limit = DEFAULT_PAGE_SIZE, cursor }: PageQuery,
  read: (slice: Slice) => Promise<Item[]>,
  keyOf: (item: Item) => string | number,
  view: (item: Item) => View,
  cursors = ENCODED,
): Promise<Page<View>> {
  const items = await read({ limit: limit + 1, after: cursor && cursors.read(cursor) });
  const last = items.length > limit ? items[limit - 1] : undefined;
  return {
    items: items.slice(0, limit).map(view),
    next: last === undefined ? null : cursors.write(String(keyOf(last))),
  };
}

export function numberCursor(cursor: string | undefined): number | undefined {
  if (cursor === undefined) return undefined;
  if (/^\d{1,15}$/.test(cursor)) return Number(cursor);
  throw badCursor();
}

export function timestamp({ clock }: Core): string {
  return new Date(clock.now()).toISOString();
}

const MAX_CONFLICTS = 50;

/** Repeats a read, decide and commit while it loses races. `attempt` returns undefined when its commit conflicts. */
export async function untilCommitted<T>(attempt: () => Promise<T | undefined>): Promise<T> {
  for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
    const result = await attempt();
    if (result !== undefined) return result;
  }
  throw new CountersignError("unavailable", "Others keep changing this at the same time. Try again.");
}
