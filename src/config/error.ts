import { CountersignError } from "../../schemas/errors.ts";

/** A fault that the config's schema cannot see. `place` is a path such as `config.tools.refund.input`. */
export function configError(place: string, problem: string): CountersignError {
  return new CountersignError("invalid_config", `${place}: ${problem}`);
}

/** Refuses a condition or template that did not compile cleanly. */
export function refuseProblems(place: string, compiled: { problems: { message: string }[] }): void {
  if (compiled.problems.length > 0) throw configError(place, compiled.problems.map(({ message }) => message).join(" "));
}
