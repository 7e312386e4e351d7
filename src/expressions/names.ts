/** Words that the parser does not accept as the name of a variable. Use `object["in"]` for such a key. */
export const RESERVED_WORDS: ReadonlySet<string> = new Set([
  ...["true", "false", "null", "in"],
  ...["as", "break", "const", "continue", "else", "for", "function", "if", "import", "let", "loop"],
  ...["namespace", "package", "return", "var", "void", "while", "__proto__", "prototype"],
]);

export function isIdentifier(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name);
}
