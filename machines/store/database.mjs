// Makes the file that the store's examples work on. Refunds change it; delete it to start again.
import { createHash, randomUUID } from "node:crypto";
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import Database from "libsql";

/** The path of a private database in `folder`: a copy of `source`, or else the sample. It is made only once. */
export function privateDatabase(folder, source) {
  const path = resolve(folder, source === undefined ? "sample.sqlite" : `copy-${versionOf(source)}.sqlite`);
  if (existsSync(path)) return path;
  mkdirSync(folder, { recursive: true });
  const draft = join(folder, `${randomUUID()}.draft`);
  const db = source === undefined ? sample() : new Database(`${pathToFileURL(source).href}?mode=ro`);
  try {
    db.prepare("VACUUM INTO ?").run([resolve(draft)]);
    // Unlike a rename, this never replaces the file of a process that got there first.
    linkSync(draft, path);
  } catch (error) {
    if (error.code !== "EEXIST") throw new Error(`${source ?? "The sample"} cannot be copied: ${error.message}`);
  } finally {
    db.close();
    rmSync(draft, { force: true });
  }
  return path;
}

function sample() {
  const db = new Database(":memory:");
  for (const script of ["schema.sql", "rows.sql"]) db.exec(readFileSync(new URL(script, import.meta.url), "utf8"));
  return db;
}

/** Another file, or a changed one, gets a copy of its own. */
function versionOf(source) {
  const stats = statSync(source, { throwIfNoEntry: false });
  if (!stats?.isFile())
    throw new Error(`There is no file ${source}. Set STORE_DATABASE to a SQLite file, or unset it.`);
  return createHash("sha256")
    .update([resolve(source), stats.size, stats.mtimeMs].join("\0"))
    .digest("hex")
    .slice(0, 12);
}
