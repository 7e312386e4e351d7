import { CountersignError } from "../../schemas/errors.ts";
import { diagnosticLines } from "./format.ts";
import { note, printJson } from "./output.ts";

/** Wrong usage that the argument parser cannot see. */
export class UsageError extends Error {}

/** Tells why a command failed, and gives its exit code. */
export function reportError(error: unknown, json: boolean): number {
  if (error instanceof UsageError) {
    note(`error: ${error.message}`);
    return 2;
  }
  if (error instanceof CountersignError) {
    const { code, message, diagnostics } = error;
    if (json) printJson({ error: { code, message, diagnostics } });
    // The message quotes the first diagnostics, which are listed below it anyway.
    const summary = (diagnostics ?? []).reduce((text, quoted) => text.replace(` ${quoted.message}`, ""), message);
    note(...`error (${code}): ${summary}`.split("\n"), ...diagnosticLines(diagnostics ?? []));
    return 1;
  }
  note(...`unexpected error: ${error instanceof Error ? error.stack : String(error)}`.split("\n"));
  return 1;
}
