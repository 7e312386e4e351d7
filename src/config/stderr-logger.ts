import type { Logger } from "../engine/ports/logger.ts";

function write(level: string, fields: Record<string, unknown>, message: string): void {
  const line = { level, time: new Date().toISOString(), msg: message };
  let text: string;
  try {
    text = JSON.stringify({ ...fields, ...line }, (_key, value) =>
      value instanceof Error ? { type: value.name, message: value.message, stack: value.stack } : value,
    );
  } catch {
    // Logging happens on error paths, where a second error would hide the first.
    text = JSON.stringify(line);
  }
  process.stderr.write(`${text}\n`);
}

/** The library's default: warnings and errors as JSON lines on standard error. */
export const stderrLogger: Logger = {
  info: () => {},
  warn: (fields, message) => write("warn", fields, message),
  error: (fields, message) => write("error", fields, message),
};
