import { wallTimeOf } from "../../schemas/calendar.ts";
import { CountersignError } from "../../schemas/errors.ts";
import { type JsonObject, type JsonSchema, jsonProblem } from "../../schemas/json.ts";
import { DEFAULT_LIMITS } from "../../schemas/limits.ts";
import { configError, refuseProblems } from "../config/error.ts";
import type { Schedule } from "../engine/ports/triggers.ts";
import { compileTemplate } from "../expressions/template.ts";
import { ExpressionError, type TypeScope } from "../expressions/types.ts";

const [TEXT, INTEGER] = [{ type: "string" }, { type: "integer" }];
const LOCAL = { date: TEXT, time: TEXT, year: INTEGER, month: INTEGER, day: INTEGER, weekday: INTEGER };
const SCOPE: TypeScope = {
  variables: new Map<string, JsonSchema>([
    ["scheduledAt", TEXT],
    ["local", { type: "object", properties: LOCAL, additionalProperties: false }],
  ]),
  open: false,
};

/** Compiles a schedule's `input`. It sees the moment that was scheduled, never the time at which the run starts. */
export function compileInput(input: JsonObject, timeZone: string, place: string): Schedule["inputAt"] {
  const notJson = jsonProblem(input, DEFAULT_LIMITS.maxJsonDepth, "input");
  if (notJson) throw configError(place, `${notJson}.`);
  const template = compileTemplate(input, SCOPE);
  refuseProblems(place, template);
  return (moment) => {
    try {
      const variables = (name: string): JsonObject | string =>
        name === "local" ? localTime(moment, timeZone) : new Date(moment).toISOString();
      return template.render(variables) as JsonObject;
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      throw new CountersignError("invalid_input", `${place}: ${error.message}`);
    }
  };
}

function localTime(moment: number, timeZone: string): Record<keyof typeof LOCAL, string | number> {
  const wall = new Date(wallTimeOf(moment, timeZone));
  const text = wall.toISOString();
  return {
    date: text.slice(0, 10),
    time: text.slice(11, 19),
    year: wall.getUTCFullYear(),
    month: wall.getUTCMonth() + 1,
    day: wall.getUTCDate(),
    weekday: wall.getUTCDay() || 7,
  };
}
