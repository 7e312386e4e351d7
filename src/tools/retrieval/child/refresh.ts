import { createHash } from "node:crypto";
import { ToolError } from "../../errors.ts";
import { all, type Connection } from "../../sql/child/connection.ts";
import { failureOf } from "../../sql/child/failures.ts";
import { trigramsOf, wordsOf } from "../words.ts";
import { openFolder } from "./folder.ts";
import { type Index, type IndexState, resetTables, saveState, settingsOf, stateOf, withIndex } from "./index-file.ts";
import type { Contents, OpenSource, Passage } from "./passage.ts";
import { openQuery } from "./query-source.ts";
import { embeddedText } from "./vectors.ts";

export type IndexReport = Pick<IndexState, "passages" | "skipped">;

/** Some file systems keep time this coarsely, so a file this young could change again and look the same. */
const SETTLING_MS = 2000;
const MAX_SKIPPED = 100;

/** Brings an index up to date with its source, in one transaction. Only passages that differ are written. */
export function refreshIndex({ index, rebuild }: { index: Index; rebuild: boolean }): IndexReport {
  const { passages, skipped } = withIndex(index, (db) => {
    const isCurrent = (state: IndexState | undefined, fingerprint: string | null): state is IndexState =>
      !rebuild && fingerprint !== null && state?.fingerprint === fingerprint;

    db.exec("BEGIN");
    const seen = stateOf(db, index);
    db.exec("COMMIT");
    if (seen && isCurrent(seen, fingerprintOf(open(index)))) return seen;

    // Whoever held the lock may have done the work, and the source may have changed meanwhile.
    db.exec("BEGIN IMMEDIATE");
    const [state, source] = [stateOf(db, index), open(index)];
    const fingerprint = fingerprintOf(source);
    if (isCurrent(state, fingerprint)) return state;
    const contents = read(source);
    if (rebuild || !state) resetTables(db);
    const next = {
      settings: settingsOf(index),
      fingerprint,
      passages: replacePassages(db, contents.passages, index),
      skipped: contents.skipped.slice(0, MAX_SKIPPED),
    };
    saveState(db, next);
    db.exec("COMMIT");
    return next;
  });
  return { passages, skipped };
}

function open({ source, chunkSize }: Index): OpenSource {
  return "folder" in source ? openFolder(source.folder, chunkSize) : openQuery(source, chunkSize);
}

/** A damaged source must not be taken for a damaged index. */
function read(source: OpenSource): Contents {
  try {
    return source.read();
  } catch (error) {
    const { message, retryable } = failureOf(error);
    throw new ToolError(message, { code: "invalid_collection", retryable });
  }
}

function fingerprintOf({ files }: OpenSource): string | null {
  const now = Date.now();
  if (files.some(([, { ctimeMs }]) => Math.abs(now - Number(ctimeMs)) < SETTLING_MS)) return null;
  return digest(files.map(([name, { ino, size, mtimeNs, ctimeNs }]) => [name, ino, size, mtimeNs, ctimeNs]).join("\0"));
}

function replacePassages(db: Connection, passages: Passage[], { fuzzy, source }: Index): number {
  const wanted = new Map(passages.map((passage) => [digest(JSON.stringify(passage)), passage]));
  const count = wanted.size;
  const removals = ["passages", "words", "trigrams"].map((table) => db.prepare(`DELETE FROM ${table} WHERE rowid = ?`));
  for (const [id, stored] of all<[number, string]>(db, "SELECT id, digest FROM passages")) {
    if (!wanted.delete(stored)) for (const removal of removals) removal.run([BigInt(id)]);
  }

  const addPassage = db.prepare("INSERT INTO passages (digest, content, json) VALUES (?, ?, ?)");
  const addWords = db.prepare("INSERT INTO words (rowid, heading, body) VALUES (?, ?, ?)");
  const addTrigrams = db.prepare("INSERT INTO trigrams (rowid, body) VALUES (?, ?)");
  for (const [key, passage] of wanted) {
    const id = BigInt(addPassage.run([key, digest(embeddedText(passage)), JSON.stringify(passage)]).lastInsertRowid);
    const words = wordsOf(passage.text);
    const fileName = "folder" in source ? passage.source.replace(/\.\w+$/, "") : "";
    if (fuzzy) addTrigrams.run([id, trigramsOf(words).join(" ")]);
    else addWords.run([id, wordsOf(`${fileName} ${passage.title ?? ""}`).join(" "), words.join(" ")]);
  }
  db.exec("DELETE FROM vectors WHERE content NOT IN (SELECT content FROM passages)");
  return count;
}

function digest(text: string): string {
  return createHash("sha256").update(text).digest("base64url");
}
