import { all, type Connection } from "../../sql/child/connection.ts";
import { likeness } from "../likeness.ts";
import { anyOf, trigramsOf, wordsOf } from "../words.ts";
import { type Index, stateOf, withIndex } from "./index-file.ts";
import type { Passage } from "./passage.ts";
import { nearest } from "./vectors.ts";

export type Hit = Passage & { score: number };
type Ranking = [id: number, score: number][];

const MAX_QUERY_WORDS = 64;
/** How many passages each method puts forward. */
const CANDIDATES = 100;
const TRIGRAM_CANDIDATES = 500;
const MIN_LIKENESS = 0.5;
const HEADING_WEIGHT = 2;
/** The usual constant of reciprocal rank fusion. It keeps one first place from outweighing two good ones. */
const FUSION_OFFSET = 60;

/** The best passages first. Null if the index has gone since it was refreshed. */
export function searchIndex(job: { index: Index; query: string; vector?: number[]; limit: number }): Hit[] | null {
  const { index, query, vector, limit } = job;
  return withIndex(index, (db) => {
    db.exec("BEGIN");
    if (!stateOf(db, index)) return null;
    const words = wordsOf(query).slice(0, MAX_QUERY_WORDS);
    const byText = words.length === 0 ? [] : index.fuzzy ? byLikeness(db, words) : byWords(db, words);
    const ranking = vector ? fuse([byText.map(([id]) => id), nearest(db, vector, CANDIDATES)]) : byText;
    return ranking.slice(0, limit).map(([id, score]) => {
      const [[json] = ["{}"]] = all<[string]>(db, "SELECT json FROM passages WHERE id = ?", BigInt(id));
      return { ...(JSON.parse(json) as Passage), score: Number(score.toPrecision(4)) };
    });
  });
}

function byWords(db: Connection, words: string[]): Ranking {
  const sql = `SELECT rowid, -bm25(words, ${HEADING_WEIGHT}, 1) AS score FROM words WHERE words MATCH ?
    ORDER BY score DESC, rowid LIMIT ${CANDIDATES}`;
  return all(db, sql, anyOf(words));
}

/** Shared trigrams find the candidates quickly, and spelling then judges them. */
function byLikeness(db: Connection, words: string[]): Ranking {
  const sql = `SELECT id, json FROM passages WHERE id IN
    (SELECT rowid FROM trigrams WHERE trigrams MATCH ? ORDER BY rank LIMIT ${TRIGRAM_CANDIDATES}) ORDER BY id`;
  const scored: Ranking = all<[number, string]>(db, sql, anyOf(trigramsOf(words))).map(([id, json]) => [
    id,
    likeness(words, wordsOf((JSON.parse(json) as Passage).text)),
  ]);
  return best(scored.filter(([, score]) => score >= MIN_LIKENESS));
}

function fuse(rankings: number[][]): Ranking {
  const scores = new Map<number, number>();
  for (const ids of rankings) {
    for (const [place, id] of ids.entries()) scores.set(id, (scores.get(id) ?? 0) + 1 / (FUSION_OFFSET + place + 1));
  }
  return best([...scores]);
}

function best(ranking: Ranking): Ranking {
  return ranking.sort(([, a], [, b]) => b - a).slice(0, CANDIDATES);
}
