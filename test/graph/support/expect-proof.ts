import { expect } from "vitest";
import { check } from "./sketch.ts";

const errorsOf = (graph, config) => check(graph, config).diagnostics.filter(({ severity }) => severity === "error");

export function expectProved(graph, config = undefined) {
  expect(errorsOf(graph, config)).toEqual([]);
}

/** Expects the proof's refusal, and no other error. Returns it, with its path as one string. */
export function bypassOf(graph, config = undefined) {
  const errors = errorsOf(graph, config);
  expect(
    errors.map(({ code }) => code),
    errors[0]?.message,
  ).toEqual(["approval_required"]);
  return { ...errors[0], path: errors[0].path.join(" ") };
}
