import { all, type Connection } from "../../sql/child/connection.ts";
import { type Index, stateOf, withIndex } from "./index-file.ts";
import { badSource, type Passage } from "./passage.ts";

export function embeddedText({ title, text }: Passage): string {
  return title === undefined ? text : `${title}\n${text}`;
}

/** The next texts that have no vector, by their digests, which are all greater than `after`. */
export function textsToEmbed(job: { index: Index; after: string; limit: number }): { content: string; text: string }[] {
  const { index, after, limit } = job;
  return withIndex(index, (db) => {
    db.exec("BEGIN");
    if (!stateOf(db, index)) return [];
    const sql = `SELECT content, json FROM passages WHERE content > ? AND content NOT IN (SELECT content FROM vectors)
      GROUP BY content ORDER BY content LIMIT ?`;
    const rows = all<[string, string]>(db, sql, after, BigInt(limit));
    return rows.map(([content, json]) => ({ content, text: embeddedText(JSON.parse(json)) }));
  });
}

export function storeVectors({
  index,
  vectors,
}: {
  index: Index;
  vectors: { content: string; vector: number[] }[];
}): null {
  return withIndex(index, (db) => {
    db.exec("BEGIN IMMEDIATE");
    if (!stateOf(db, index)) return null;
    const insert = db.prepare("INSERT OR IGNORE INTO vectors VALUES (?, vector32(?))");
    for (const { content, vector } of vectors) insert.run([content, toBlob(db, vector)]);
    db.exec("COMMIT");
    return null;
  });
}

/** The ids of the passages nearest to a vector. It is an exact scan. */
export function nearest(db: Connection, vector: number[], limit: number): number[] {
  const sql = `SELECT id, vector_distance_cos(vector, ?) AS distance FROM vectors JOIN passages USING (content)
    ORDER BY distance NULLS LAST, id LIMIT ?`;
  const rows = all<[number, number | null]>(db, sql, toBlob(db, vector), BigInt(limit));
  return rows.filter(([, distance]) => distance !== null).map(([id]) => id);
}

function toBlob(db: Connection, vector: number[]): Buffer {
  const blob = Buffer.from(Float32Array.from(vector).buffer);
  const [[stored] = [blob.length]] = all<[number]>(db, "SELECT length(vector) FROM vectors LIMIT 1");
  if (stored === blob.length) return blob;
  const sizes = `${vector.length} dimensions, and the index has ${stored / Float32Array.BYTES_PER_ELEMENT}`;
  throw badSource(`The embedding model now gives ${sizes}. Run countersign index --rebuild.`);
}
