import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { GUARDS, withoutGuard } from "./scripts/guards.mjs";

test.each(GUARDS)("simulate:broken can still take out $name", (guard) => {
  const source = readFileSync(new URL(`../../${guard.file}`, import.meta.url), "utf8");
  expect(withoutGuard(source, guard)).not.toBe(source);
});

test("a patch that no longer applies is an error", () => {
  expect(() => withoutGuard("", GUARDS[0])).toThrow(/no longer applies/);
});
