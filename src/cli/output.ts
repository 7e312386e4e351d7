/** Characters that move the cursor, start an escape sequence, break a line or reorder what a person reads. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

/** Shows such characters as escapes. JSON stays JSON, with the same value. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function write(stream: NodeJS.WriteStream, lines: string[]): void {
  stream.write(lines.map((line) => `${printable(line)}\n`).join(""));
}

/** Writes results to standard output. Each argument is one line, whatever it holds. */
export function print(...lines: string[]): void {
  write(process.stdout, lines);
}

/** Writes to standard error what is not the result. */
export function note(...lines: string[]): void {
  write(process.stderr, lines);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}

export interface OutputOptions {
  json?: boolean;
}

/** Prints a result as JSON or as the lines made for people. */
export function show(options: OutputOptions, result: unknown, lines: string[]): void {
  if (options.json) printJson(result);
  else print(...lines);
}
