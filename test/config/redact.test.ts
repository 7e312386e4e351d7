import { expect, test } from "vitest";
import { createRedactor } from "../../src/config/redact.ts";

test.each([
  ["Bearer abcdef123", "token abcdef123 is wrong", "token [redacted] is wrong"],
  ["https://hooks.test/services/T0/B0/xyz", "Cannot POST /services/T0/B0/xyz", "Cannot POST /[redacted]"],
  ["eu", "a queue in eu", "a queue in [redacted]"],
  ["a.c(1)+", "abc1 a.c(1)+", "abc1 [redacted]"],
  ["", "untouched", "untouched"],
])("with the secret %j, %j becomes %j", (secret, text, redacted) => {
  expect(createRedactor([secret])(text)).toBe(redacted);
});
