import type { ParsedWebhook } from "../../schemas/config.ts";
import type { Json } from "../../schemas/json.ts";
import { configError } from "../config/error.ts";
import type { Intent } from "../engine/ports/triggers.ts";
import type { Variables } from "../expressions/types.ts";
import { compileFilter, compileInput, compileName } from "./mapping.ts";
import { variablesOf } from "./variables.ts";

/** Compiles what a webhook makes of an event: a start, a signal, or nothing if its filter leaves the event out. */
export function compileIntent(
  config: ParsedWebhook,
  place: string,
): (body: Json, headers: Headers) => Intent | undefined {
  const passes = compileFilter(config.filter, place);
  const intentOf =
    config.signal === undefined ? compileStart(config, place) : compileSignal(config, config.signal, place);
  if (config.unknownRequester !== undefined && config.requester === undefined) {
    throw configError(`${place}.unknownRequester`, "it means nothing without a requester. Add one, or remove the key.");
  }
  return (body, headers) => {
    const variables = variablesOf(body, headers);
    return passes(variables) ? intentOf(variables) : undefined;
  };
}

function compileStart(config: ParsedWebhook, place: string): (variables: Variables) => Intent {
  const input = compileInput(config.input, place);
  const [key, requester] = (["key", "requester"] as const).map((part) =>
    config[part] === undefined ? undefined : compileName(config[part], place, part),
  );
  return (variables) => ({
    type: "start",
    input: input(variables),
    key: key?.(variables),
    requester: requester?.(variables),
  });
}

function compileSignal(config: ParsedWebhook, signal: string, place: string): (variables: Variables) => Intent {
  if (config.key === undefined) {
    throw configError(`${place}.key`, 'a signal needs one to find its run, such as "{{ body.order.id }}".');
  }
  if (config.requester !== undefined) {
    throw configError(`${place}.requester`, "a signal does not change who asked for a run. Remove the key.");
  }
  const name = compileName(signal, place, "signal");
  const key = compileName(config.key, place, "key");
  const payload = compileInput(config.input, place);
  return (variables) => ({ type: "signal", name: name(variables), key: key(variables), payload: payload(variables) });
}
