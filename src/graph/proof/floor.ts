import type { Json, JsonSchema } from "../../../schemas/json.ts";
import type { TemplateShape } from "../../expressions/types.ts";
import type { ApprovalRule, ToolInfo } from "../../nodes/catalog.ts";
import type { PlannedNode } from "../plan/types.ts";
import { valueAt } from "./cases.ts";
import { EVERYTHING, type ValueSet } from "./sets.ts";
import { type Atom, atomsOf, certain, judge, propertySchema, type Space, UNKNOWN, type Verdicts } from "./space.ts";

/** A node that calls a sensitive tool. */
export interface SensitiveCall {
  node: PlannedNode;
  tool: ToolInfo;
  /** The gates that cover it. */
  gates: PlannedNode[];
}

/** Where an argument's value comes from: the state, the graph's text, or something that cannot be followed. */
type Source = { path: string[] } | { value: Json } | undefined;

function sourceOf(shape: TemplateShape | undefined, keys: string[]): Source {
  if (shape?.kind === "constant") return { value: valueAt(shape.value, keys) };
  if (shape?.kind === "path") return { path: [...shape.path, ...keys] };
  const [key, ...rest] = keys;
  if (shape?.kind !== "object" || key === undefined) return undefined;
  return shape.properties.has(key) ? sourceOf(shape.properties.get(key), rest) : { value: null };
}

function argumentSource({ node, tool }: SensitiveCall, atom: Atom): Source {
  return tool.reshapesArgs ? undefined : sourceOf(node.call?.args.shape, atom.path);
}

/** The comparisons in a tool's `when`s, restated about the fields that the node passes to it. */
export function floorAtoms(call: SensitiveCall): Atom[] {
  return call.tool.approval
    .flatMap((rule) => (rule.when ? atomsOf(rule.when.formula) : []))
    .flatMap((atom) => {
      const source = argumentSource(call, atom);
      return source && "path" in source ? [{ ...atom, path: source.path }] : [];
    });
}

/** The states in which a rule may apply to the call. A `when` that cannot be evaluated applies. */
export function mayApply(space: Space, call: SensitiveCall, rule: ApprovalRule): ValueSet {
  if (!rule.when) return EVERYTHING;
  const { holds, errs } = space.verdicts(rule.when.formula, (atom): Verdicts => {
    if (!isReadable(call.tool, atom.path)) return UNKNOWN;
    const source = argumentSource(call, atom);
    const unset = unsetReadings(call.tool, atom.path);
    if (source && "value" in source) {
      if (source.value !== null) return certain(judge(atom, source.value));
      const reading = unset?.at(-1);
      // An argument that is left out gets its default, while one that is given as null may stay null.
      const leftOut = atom.path.length === 1 && !mentions(call.node, atom.path);
      return reading !== undefined && (leftOut || unset?.length === 1) ? certain(judge(atom, reading)) : UNKNOWN;
    }
    const quantity = source && space.quantity(source);
    if (!quantity || (!unset && quantity.cases.includes(null))) return UNKNOWN;
    return space.atom(atom, quantity, (value) => (value === null ? (unset ?? []) : [value]));
  });
  return space.sets.or(holds, errs);
}

/** Reading a key fails on anything but an object or null, so the tool's schema must rule the rest out. */
function isReadable({ input }: ToolInfo, path: string[]): boolean {
  let schema = input;
  return path.slice(0, -1).every((key) => {
    schema = propertySchema(schema, key);
    return [schema.type].flat().every((type) => type === "object" || type === "null");
  });
}

function mentions({ call }: PlannedNode, [name = ""]: string[]): boolean {
  const shape = call?.args.shape;
  if (shape?.kind === "object") return shape.properties.has(name);
  return shape?.kind !== "constant" || Object.hasOwn(shape.value as object, name);
}

/** What `when` may see for an argument that the graph leaves null. Undefined if the schema is too involved to say. */
function unsetReadings({ input }: ToolInfo, path: string[]): Json[] | undefined {
  const text = JSON.stringify(input);
  const hidesDefaults =
    /"(\$ref|\$dynamicRef|allOf|anyOf|oneOf|if|dependentSchemas|dependencies|patternProperties)"/.test(text);
  if (hidesDefaults && text.includes('"default"')) return undefined;
  const readings: Json[] = [null];
  let schema = input;
  for (const [index, key] of path.entries()) {
    schema = propertySchema(schema, key);
    if ("default" in schema) readings.push(valueAt(schema.default ?? null, path.slice(index + 1)));
  }
  // Null for an argument that cannot be null is the same as leaving it out.
  const argument = propertySchema(input, path[0] ?? "");
  return path.length === 1 && "default" in argument && refusesNull(argument) ? readings.slice(1) : readings;
}

function refusesNull({ type, nullable }: JsonSchema): boolean {
  return type !== undefined && nullable !== true && ![type].flat().includes("null");
}
