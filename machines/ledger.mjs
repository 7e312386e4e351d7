// A sample ledger: one JSON entry a line. It stands where a payment provider would.
import { closeSync, fsyncSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

/**
 * Appends an entry unless the key already has one, and returns the key's entry once it is on disk. It is synchronous
 * so that nothing in this process can come between the look-up and the write.
 */
export function recordOnce(ledger, idempotencyKey, values) {
  const file = openSync(ledger, "a+");
  try {
    const text = readFileSync(file, "utf8");
    let entry = entries(text).find((earlier) => earlier.idempotencyKey === idempotencyKey);
    if (!entry) {
      entry = { ...values, idempotencyKey, at: new Date().toISOString() };
      writeFileSync(file, `${text === "" || text.endsWith("\n") ? "" : "\n"}${JSON.stringify(entry)}\n`);
    }
    fsyncSync(file);
    if (text === "") syncFolder(dirname(ledger));
    return entry;
  } finally {
    closeSync(file);
  }
}

/** A line that a crash cut short was never acknowledged, so it does not count. */
function entries(text) {
  return text.split("\n").flatMap((line) => {
    try {
      return [JSON.parse(line)];
    } catch {
      return [];
    }
  });
}

/** A new file's name is on disk only once its folder is. Windows cannot open a folder, and need not. */
function syncFolder(path) {
  if (process.platform === "win32") return;
  const folder = openSync(path, "r");
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}
