import { type Json, type JsonObject, own } from "../../../schemas/json.ts";
import type { Limits } from "../../../schemas/limits.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import type { TypeScope } from "../../expressions/types.ts";
import { NodeError } from "../../nodes/node-error.ts";
import { BUILT_IN_VARIABLES, type Field, isReservedName, looseField } from "./fields.ts";
import { measure } from "./measure.ts";
import { reduce } from "./reducers.ts";

/** What a graph's state may hold. Every input and every write passes through here, and the proof relies on that. */
export class StateModel {
  readonly fields: ReadonlyMap<string, Field>;
  /** The graph has no `stateSchema`, so any name is a field. */
  readonly open: boolean;
  readonly scope: TypeScope;
  readonly #limits: Limits;

  constructor(fields: ReadonlyMap<string, Field>, open: boolean, limits: Limits) {
    this.fields = fields;
    this.open = open;
    this.#limits = limits;
    const types = [...fields.values()].map(({ name, schema }) => [name, schema] as const);
    this.scope = { variables: new Map([...types, ...BUILT_IN_VARIABLES]), open };
  }

  field(name: string): Field | undefined {
    return this.fields.get(name) ?? (this.open && !isReservedName(name) ? looseField(name) : undefined);
  }

  noSuchField(name: string): string {
    if (isReservedName(name)) return `"${name}" cannot be a field: expressions use that name. Choose another.`;
    return `The state has no field "${name}".${didYouMean(name, this.fields.keys()) || " Add it to stateSchema."}`;
  }

  /** The state that a caller's input starts a run with, and all that is wrong with that input. */
  start(input: JsonObject): { state: JsonObject; problems: string[] } {
    const problems: string[] = [];
    const values = new Map<string, Json>();
    for (const [name, value] of Object.entries(input)) {
      const field = this.fields.get(name);
      if (!field && !this.open) {
        const settable = [...this.fields.values()].filter(({ internal }) => !internal).map(({ name }) => name);
        problems.push(`input.${name} is not a field of this graph.${didYouMean(name, settable)}`);
      } else if (field?.internal) problems.push(`input.${name} is internal, so a caller cannot set it.`);
      else if (value !== null) values.set(name, value);
    }
    for (const field of this.fields.values()) {
      const value = values.get(field.name) ?? field.default;
      if (value !== null) values.set(field.name, value);
      const problem = this.valueProblem(field, value, `input.${field.name}`);
      if (problem) problems.push(problem);
    }
    const state = Object.fromEntries(values);
    const tooLarge = this.sizeProblem(state, "The state");
    return { state, problems: tooLarge ? [tooLarge] : problems };
  }

  /** The state after these writes. Throws a `NodeError` if any is refused. */
  apply(state: JsonObject, updates: JsonObject): JsonObject {
    const entries = Object.entries(updates);
    if (entries.length === 0) return state;
    const next = { ...state };
    for (const [name, update] of entries) {
      const field = this.field(name);
      if (!field) throw new NodeError("invalid_write", this.noSuchField(name));
      const value = reduce(field, own(state, name) ?? null, update);
      const problem = this.valueProblem(field, value, name);
      if (problem) throw new NodeError("invalid_write", problem);
      if (value === null) delete next[name];
      else next[name] = value;
    }
    const tooLarge = this.sizeProblem(next, "The state");
    if (tooLarge) throw new NodeError("limit_exceeded", tooLarge);
    return next;
  }

  /** Why a value is too large or too deep to be kept with a run. */
  sizeProblem(value: Json, name: string): string | undefined {
    const { maxStateBytes, maxJsonDepth } = this.#limits;
    const { bytes, depth } = measure(value);
    if (bytes > maxStateBytes) return `${name} would be larger than ${maxStateBytes} bytes (limit maxStateBytes).`;
    if (depth > maxJsonDepth) return `${name} would be deeper than ${maxJsonDepth} levels (limit maxJsonDepth).`;
    return undefined;
  }

  private valueProblem(field: Field, value: Json, place: string): string | undefined {
    if (value === null) return field.required ? `${place} is required.` : undefined;
    if (typeof value === "number" && !Number.isFinite(value)) return `${place} is too large a number.`;
    return field.problem(value, place);
  }
}
