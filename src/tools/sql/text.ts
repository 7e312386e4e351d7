import { ToolError } from "../errors.ts";

export interface Token {
  kind: "word" | "quoted" | "blob" | "parameter" | "symbol";
  text: string;
  start: number;
}

export interface Statement {
  /** From its first token to its last, so that it can be put inside another. */
  sql: string;
  /** In upper case. */
  keyword: string;
  /** As written, with their sigils, in the order in which SQLite numbers them. */
  parameters: string[];
  tokens: Token[];
}

const TOKEN = new RegExp(
  [
    String.raw`(?<space>[ \t\r\n\f\ufeff]+|--[^\n]*|/\*[\s\S]*?(?:\*/|$))`,
    "(?<blob>x'(?:[0-9a-f]{2})*')",
    String.raw`(?<quoted>(?:'[^']*')+|(?:"[^"]*")+|(?:\x60[^\x60]*\x60)+|\[[^\][]*\])`,
    String.raw`(?<parameter>[:@$#][\w$\x80-\uffff]+|\?\d*)`,
    String.raw`(?<word>[\w\x80-\uffff][\w$\x80-\uffff]*)`,
    String.raw`(?<symbol>[\s\S])`,
  ].join("|"),
  "gi",
);
const KINDS = ["blob", "quoted", "parameter", "word", "symbol"] as const;

export const QUERY_KEYWORDS = ["SELECT", "WITH", "VALUES"];

export function invalidSql(message: string): ToolError {
  return new ToolError(message, { code: "invalid_sql" });
}

/**
 * The only statement of a text. The driver would drop a second one without a word. What a statement does is never
 * judged from its text: see `inspect`.
 */
export function readStatement(text: string): Statement {
  if (text.includes("\0")) throw invalidSql("The SQL holds a NUL character. Write char(0) in its place.");
  const tokens = [...text.matchAll(TOKEN)].flatMap((match): Token[] => {
    const kind = KINDS.find((name) => match.groups?.[name] !== undefined);
    return kind ? [{ kind, text: match[0], start: match.index }] : [];
  });
  while (tokens.at(-1)?.text === ";") tokens.pop();
  const [first] = tokens;
  if (!first) throw invalidSql("The SQL is empty. Give one statement.");
  if (tokens.some((token) => token.text === ";")) throw invalidSql("Give one statement at a time.");

  let [sql, end] = ["", first.start];
  for (const token of tokens) {
    // The driver aborts its process on the listing of a program that holds bytes which are not UTF-8.
    sql += text.slice(end, token.start) + (token.kind === "blob" ? `unhex(${token.text.slice(1)})` : token.text);
    end = token.start + token.text.length;
  }
  const parameters = new Set(tokens.filter(({ kind }) => kind === "parameter").map((token) => token.text));
  return { sql, keyword: first.text.toUpperCase(), parameters: [...parameters], tokens };
}

/** A statement that begins as a query does. Some others, such as PRAGMA, take effect as soon as they are compiled. */
export function readQuery(text: string): Statement {
  const query = readStatement(text);
  if (!QUERY_KEYWORDS.includes(query.keyword)) {
    throw invalidSql("Only a query can run here. Give plain SQL that begins with SELECT, WITH or VALUES.");
  }
  const [parameter] = query.parameters;
  if (parameter) throw invalidSql(`The parameter ${parameter.slice(0, 40)} has no value. Write the value in the SQL.`);
  return query;
}

/** Everything in a statement that could be the name of a table, in lower case. SQLite takes even a string for one. */
export function namesIn({ tokens }: Statement): Set<string> {
  const unquote = (text: string): string => {
    const quote = text.charAt(0);
    return quote === "[" ? text.slice(1, -1) : text.slice(1, -1).replaceAll(quote + quote, quote);
  };
  return new Set(tokens.map(({ kind, text }) => (kind === "quoted" ? unquote(text) : text).toLowerCase()));
}

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
