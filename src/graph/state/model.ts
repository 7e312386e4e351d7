import { isObject, type Json, type JsonObject, own } from "../../../schemas/json.ts";
import type { Limits } from "../../../schemas/limits.ts";
import { didYouMean } from "../../../schemas/suggest.ts";
import type { TypeScope } from "../../expressions/types.ts";
import { attempt, NodeError } from "../../nodes/node-error.ts";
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
    const { state, problems } = this.adopt(Object.fromEntries(this.#settable(input)), "input");
    return { state, problems: [...this.#settingProblems(input), ...problems] };
  }

  /**
   * The same for a run that carries on from an earlier one's state. The input goes through the reducers, so that new
   * messages join the old. Every message gets an id, by which it can be replaced or removed.
   */
  carryOn(earlier: JsonObject, input: JsonObject, newId: () => string): { state: JsonObject; problems: string[] } {
    // A newer version may have dropped a field.
    const values = new Map(Object.entries(earlier).filter(([name]) => this.open || this.fields.has(name)));
    for (const [name, update] of this.#settable(input)) {
      const field = this.fields.get(name);
      const reduced = attempt(() =>
        field && values.has(name) ? reduce(field, values.get(name) ?? null, update) : update,
      );
      if (!reduced.ok) return { state: {}, problems: [`input.${name}: ${reduced.fault.message}`] };
      values.set(name, reduced.value);
    }
    for (const [name, value] of values) {
      if (this.fields.get(name)?.reducer !== "messages" || !Array.isArray(value)) continue;
      values.set(
        name,
        value.map((message) => (isObject(message) && message.id === undefined ? { ...message, id: newId() } : message)),
      );
    }
    const { state, problems } = this.adopt(Object.fromEntries(values), "input");
    return { state, problems: [...this.#settingProblems(input), ...problems] };
  }

  /** A whole state that was made elsewhere, with defaults for what it lacks, and all that is wrong with it. */
  adopt(given: JsonObject, name = "state"): { state: JsonObject; problems: string[] } {
    const problems: string[] = [];
    const values = new Map(Object.entries(given).filter(([, value]) => value !== null));
    for (const key of values.keys()) if (!this.open && !this.fields.has(key)) problems.push(this.noSuchField(key));
    for (const field of this.fields.values()) {
      const value = values.get(field.name) ?? field.default;
      if (value !== null) values.set(field.name, value);
      const problem = this.valueProblem(field, value, `${name}.${field.name}`);
      if (problem) problems.push(problem);
    }
    const state = Object.fromEntries(values);
    const tooLarge = this.sizeProblem(state, "The state");
    return { state, problems: tooLarge ? [tooLarge] : problems };
  }

  #settable(input: JsonObject): [string, Json][] {
    return Object.entries(input).filter(([name]) =>
      this.fields.has(name) ? !this.fields.get(name)?.internal : this.open,
    );
  }

  #settingProblems(input: JsonObject): string[] {
    const settable = [...this.fields.values()].filter(({ internal }) => !internal).map(({ name }) => name);
    return Object.keys(input).flatMap((name) => {
      if (this.fields.get(name)?.internal) return `input.${name} is internal, so a caller cannot set it.`;
      return this.open || this.fields.has(name)
        ? []
        : `input.${name} is not a field of this graph.${didYouMean(name, settable)}`;
    });
  }

  /** The state after these writes. Throws a `NodeError` if any is refused. */
  apply(state: JsonObject, updates: JsonObject, combine = reduce): JsonObject {
    const entries = Object.entries(updates);
    if (entries.length === 0) return state;
    const next = { ...state };
    for (const [name, update] of entries) {
      const field = this.field(name);
      if (!field) throw new NodeError("invalid_write", this.noSuchField(name));
      const value = combine(field, own(state, name) ?? null, update);
      const problem = this.valueProblem(field, value, name);
      if (problem) throw new NodeError("invalid_write", problem);
      if (value === null) delete next[name];
      else next[name] = value;
    }
    const tooLarge = this.sizeProblem(next, "The state");
    if (tooLarge) throw new NodeError("limit_exceeded", tooLarge);
    return next;
  }

  /** The state with these values in place of the old ones, whatever the reducers. Throws a `NodeError`. */
  overwrite(state: JsonObject, values: JsonObject): JsonObject {
    return this.apply(state, values, (_field, _current, value) => value);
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
