import { existsSync, readFileSync } from "node:fs";

export function jsonLines(text: string) {
  return text
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

export function readLedger(file: string) {
  return existsSync(file) ? jsonLines(readFileSync(file, "utf8")) : [];
}
