import { z } from "zod";
import { isTimeZone, type Period, parseMoment, parsePeriod } from "../../schemas/calendar.ts";
import { durationMs, durationSchema } from "../../schemas/duration.ts";
import { type Json, type JsonSchema, jsonObject } from "../../schemas/json.ts";
import { compileSchema, schemaProblem } from "../expressions/json-schema.ts";
import type { Variables } from "../expressions/types.ts";
import type { WaitOutput, WaitTask } from "./activity.ts";
import type { NodeKind, NodePlan, NodeSite, Outcome } from "./kind.ts";
import { attempt, NodeError } from "./node-error.ts";

const signalName = z.string().regex(/^\w[\w.:-]{0,99}$/, { error: "expected letters, digits, dots, colons or dashes" });
const signalConfig = z.union(
  [
    signalName,
    z.strictObject({ name: signalName, schema: jsonObject.optional(), saveAs: z.string().min(1).optional() }),
  ],
  { error: "expected a name, or { name, schema, saveAs }" },
);

const config = z.strictObject({
  duration: z.string().min(1).optional().describe("How long to wait, such as 30s or 3 months. A template."),
  until: z.string().min(1).optional().describe("The ISO 8601 moment to wait for. A template."),
  timeZone: z.string().min(1).optional().describe("The IANA zone of calendar days and of a moment without an offset."),
  signal: signalConfig.optional().describe("The signal to wait for."),
  signals: z
    .array(signalConfig)
    .min(1)
    .max(50)
    .optional()
    .describe("Waits for the first of these. Each is an outcome."),
  schema: jsonObject.optional().describe("The JSON Schema of the payload, for signals that have none of their own."),
  saveAs: z.string().min(1).optional().describe("The field that gets the signal's payload."),
  timeout: durationSchema.optional(),
});
type Config = z.infer<typeof config>;

const TIMEOUT = "timeout";

export const wait: NodeKind<Config> = {
  type: "wait",
  displayName: "Wait",
  description: "Waits for a length of time, a moment, or a signal from outside.",
  config,
  plan(config, site) {
    const given = (["duration", "until", "signal", "signals"] as const).filter((key) => config[key] !== undefined);
    if (given.length === 0) site.error("missing_key", "It waits for nothing. Add duration, until, signal or signals.");
    if (given.length > 1) {
      site.error("invalid_value", `It has both ${given.join(" and ")}. Keep one; a timeout can limit any of them.`);
    }
    const plan = (config.signal ?? config.signals) ? planSignals(config, site) : planTime(config, site);
    if (config.timeout === undefined) return plan;
    const deadline = { afterMs: durationMs(config.timeout), outcome: TIMEOUT };
    return { ...plan, outcomes: [...plan.outcomes, { name: TIMEOUT }], deadline };
  },
};

function planTime(config: Config, site: NodeSite): NodePlan {
  if (config.saveAs ?? config.schema)
    site.error("invalid_value", "Only a signal has a payload. Remove saveAs and schema.");
  const key = config.until === undefined ? "duration" : "until";
  const time = site.template(config[key] ?? "0s", key);
  const zone = site.template(config.timeZone ?? null, "timeZone");
  const start = (variables: Variables): WaitTask => {
    const timeZone = zoneOf(zone.render(variables));
    const value = time.render(variables);
    const when = key === "until" ? { moment: momentOf(value, timeZone) } : { period: periodOf(value), timeZone };
    return { kind: "wait", signals: [], ...when };
  };
  const isFixed = time.shape.kind === "constant" && zone.shape.kind === "constant";
  const tried = isFixed ? attempt(() => start(() => null)) : undefined;
  if (tried && !tried.ok) site.error("invalid_value", tried.fault.message);
  return {
    outcomes: [{ name: "done" }],
    work: { mode: "invoked", actor: "wait", start, finish: () => ({ outcome: "done" }) },
  };
}

function planSignals(config: Config, site: NodeSite): NodePlan {
  const signals = (config.signals ?? [config.signal ?? ""]).map((given) => {
    const {
      name,
      schema = config.schema,
      saveAs = config.saveAs,
    } = typeof given === "string" ? { name: given } : given;
    const problem = schema && schemaProblem(schema);
    if (problem) site.error("invalid_schema", `The schema of the signal "${name}" is not usable: ${problem}`);
    const type: JsonSchema = problem || !schema ? {} : schema;
    const writes = saveAs ? [site.write(saveAs, type, "saveAs")] : [];
    const outcome: Outcome = { name: config.signals ? name : "done", writes };
    return { name, saveAs, outcome, check: compileSchema(type) };
  });
  const names = signals.map(({ name }) => name);
  const clash = names.find(
    (name, index) => names.indexOf(name) < index || (config.signals && [TIMEOUT, "error"].includes(name)),
  );
  if (clash) site.error("invalid_value", `The outcome "${clash}" is taken. Give the signal another name.`);
  return {
    outcomes: signals.map(({ outcome }) => outcome),
    signals: signals.map(({ name, check }) => ({ name, check })),
    work: {
      mode: "invoked",
      actor: "wait",
      start: () => ({ kind: "wait", signals: names }),
      finish({ signal, payload = null }: WaitOutput) {
        const { outcome, saveAs } = signals.find(({ name }) => name === signal) ?? {};
        return { outcome: outcome?.name ?? "", updates: saveAs ? { [saveAs]: payload } : {} };
      },
    },
  };
}

function zoneOf(value: Json): string | undefined {
  if (value === null || (typeof value === "string" && isTimeZone(value))) return value ?? undefined;
  throw new NodeError("invalid_time", `${shown(value)} is not a time zone. Use an IANA name such as "Europe/Paris".`);
}

function momentOf(value: Json, timeZone: string | undefined): number {
  // Expressions give moments and durations as milliseconds. A smaller number is more likely seconds, and is refused.
  if (typeof value === "number" && value > 1e11 && value < 1e14) return Math.round(value);
  const parsed = parseMoment(typeof value === "string" ? value : JSON.stringify(value), timeZone);
  if ("problem" in parsed) throw new NodeError("invalid_time", parsed.problem);
  return parsed.moment;
}

function periodOf(value: Json): Period {
  const period = parsePeriod(typeof value === "number" ? `${value}ms` : String(value));
  if (period) return period;
  throw new NodeError("invalid_time", `${shown(value)} is not a duration such as "30s", "2 days" or "3 months".`);
}

function shown(value: Json): string {
  return JSON.stringify(value).slice(0, 60);
}
