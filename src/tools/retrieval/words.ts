/** Letters that Unicode does not count as another letter with an accent. */
const PLAIN: Record<string, string> = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i" };
/** These scripts put no spaces between words, so each character counts as one. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]\p{M}*/gu;
const MAX_WORD_LENGTH = 64;

/** The words of a text, without case, accents or punctuation. Both what is indexed and what is asked go through this. */
export function wordsOf(text: string): string[] {
  const folded = text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[\u0300-\u036f]|\u00ad|\u200c|\u200d|\u2060/g, "")
    .replace(/(?<=\p{L})['’ʼ](?=s\b)/gu, "")
    .normalize("NFC")
    .replace(/[ßæœøłđðþı]/g, (letter) => PLAIN[letter] ?? letter)
    .replace(UNSPACED, " $& ");
  return (folded.match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*/gu) ?? []).map((word) => word.slice(0, MAX_WORD_LENGTH));
}

/** Each run of three characters, with the ends of words marked, so that a misspelt word still shares some. */
export function trigramsOf(words: string[]): string[] {
  const trigrams = words.flatMap((word) => {
    const letters = [..."__", ...word, "_"];
    return letters.slice(2).map((_, index) => letters.slice(index, index + 3).join(""));
  });
  return [...new Set(trigrams)];
}

/** An FTS5 query for any of the terms. Each is a string, so nothing that a user types is syntax. */
export function anyOf(terms: string[]): string {
  return [...new Set(terms)].map((term) => `"${term.replaceAll('"', '""')}"`).join(" OR ");
}
