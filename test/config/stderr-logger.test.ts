import { expect, test, vi } from "vitest";
import { stderrLogger } from "../../src/config/stderr-logger.ts";

test("warnings and errors are JSON lines, even with fields that JSON cannot hold", () => {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  stderrLogger.info({}, "Quiet");
  stderrLogger.warn({ size: 1n }, "Two\nlines");
  stderrLogger.error({ err: new TypeError("Bad") }, "Failed");
  const lines = write.mock.calls.join("").trim().split("\n");
  write.mockRestore();
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { level: "warn", msg: "Two\nlines" },
    { level: "error", msg: "Failed", err: { type: "TypeError", message: "Bad" } },
  ]);
});
