// The fields, tools and conditions that random graphs are made of, with concrete values and their meaning.

export const test = (field, operator, value = undefined) => ({ field, operator, value });

export const THRESHOLDS = [100, 101, 1000];
/** A value on, between and beyond the thresholds. */
const AMOUNTS = [50, 100, 100.5, 101, 500, 1000, 2000];

export function valuesOf({ type, enum: listed, required }) {
  const numbers = type === "integer" ? AMOUNTS.filter(Number.isInteger) : AMOUNTS;
  const values = listed ?? (type === "boolean" ? [true, false] : numbers);
  return required ? values : [...values, null];
}

export function startValuesOf(field) {
  // An internal field is no exception, since a thread can carry any value into it.
  return valuesOf(field).filter((value) => value !== null || field.default === undefined);
}

const rule = (role, when = undefined, quorum = 1) => ({ roles: [role], quorum, when });

/** Each sensitive tool's rules, and the default of its `amount`. */
export const POLICIES = {
  payAlways: { rules: [rule("manager")] },
  payLarge: { rules: [rule("manager", test("amount", "gt", 100))] },
  paySmallByDefault: { rules: [rule("manager", test("amount", "gte", 101))], amount: 50 },
  payLargeByDefault: { rules: [rule("manager", test("amount", "gt", 100), 2)], amount: 500 },
  payRisky: { rules: [rule("finance", { any: [test("risk", "eq", "high"), test("amount", "gt", 1000)] })] },
  payTiered: { rules: [rule("manager", test("amount", "gt", 100)), rule("finance", test("amount", "gt", 1000))] },
  payTwice: { rules: [rule("manager"), rule("manager", test("risk", "ne", "low"))] },
};

/** The tools that return commands, and the fields that each may update. */
export const COMMANDERS = { steer: [], reprice: ["amount"], mark: ["checked"] };

/** The operator's tools. `run` is given a tool's name first. */
export function toolsOf(run = async (_name, _args, _context) => null) {
  const tool = (name, rest) => [name, { ...rest, run: (args, context) => run(name, args, context) }];
  const sensitive = Object.entries(POLICIES).map(([name, { rules, amount }]) => {
    const properties = { amount: { type: "number", ...(amount && { default: amount }) }, risk: { type: "string" } };
    return tool(name, { input: { type: "object", properties }, approval: rules, idempotent: true });
  });
  const commanding = Object.entries(COMMANDERS).map(([name, writes]) => tool(name, { writes }));
  return Object.fromEntries([...sensitive, ...commanding, tool("look", {})]);
}

/** Conditions and templates that the proof does not reason about. */
export const OPAQUE = {
  "amount * 2 > 300": ({ amount }) => (amount === null ? undefined : amount * 2 > 300),
  'risk + "!" == "high!"': ({ risk }) => (risk === null ? undefined : risk === "high"),
};

/** True, false, or undefined where the condition cannot be evaluated. */
export function evaluate(condition, values) {
  if (typeof condition === "string") return OPAQUE[condition](values);
  if (condition.not) {
    const verdict = evaluate(condition.not, values);
    return verdict === undefined ? undefined : !verdict;
  }
  if (condition.all || condition.any) {
    const settling = !condition.all;
    const verdicts = (condition.all ?? condition.any).map((part) => evaluate(part, values));
    return verdicts.includes(settling) ? settling : verdicts.includes(undefined) ? undefined : !settling;
  }
  const [left, { operator, value: right }] = [values[condition.field] ?? null, condition];
  if (operator === "exists") return left !== null;
  if (operator === "in") return right.includes(left);
  if (operator === "eq" || operator === "ne") return (left === right) === (operator === "eq");
  return left === null
    ? undefined
    : { gt: left > right, gte: left >= right, lt: left < right, lte: left <= right }[operator];
}

/** The rules that a call with these arguments must meet. One that cannot be evaluated applies. */
export function rulesFor(tool, args) {
  const { rules = [], amount = null } = POLICIES[tool] ?? {};
  return rules.filter(({ when }) => !when || evaluate(when, { ...args, amount: args.amount ?? amount }) !== false);
}
