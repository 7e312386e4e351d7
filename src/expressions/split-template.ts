export type TemplatePart = { text: string } | { expression: string };

/**
 * Cuts text into its plain parts and the expressions between `{{` and `}}`. If the braces are not closed properly, the
 * last expression is one that does not compile, so the mistake is reported and never passed on as text.
 *
 * @example
 * splitTemplate("/orders/{{ id }}"); // [{ text: "/orders/" }, { expression: "id" }]
 */
export function splitTemplate(text: string): TemplatePart[] {
  const parts: TemplatePart[] = [];
  let at = 0;
  for (let open = text.indexOf("{{"); open >= 0; open = text.indexOf("{{", at)) {
    if (open > at) parts.push({ text: text.slice(at, open) });
    const close = findClose(text, open + 2);
    if (close < 0) {
      // Up to the first `}}`, the parser can name the quote or brace that is open.
      const first = text.indexOf("}}", open);
      return [...parts, { expression: first < 0 ? text.slice(open) : text.slice(open + 2, first).trim() }];
    }
    parts.push({ expression: text.slice(open + 2, close).trim() });
    at = close + 2;
  }
  if (at < text.length) parts.push({ text: text.slice(at) });
  return parts;
}

/** The first `}}` that is neither in a string nor the end of a map. */
function findClose(text: string, start: number): number {
  let depth = 0;
  let inComment = false;
  for (let at = start; at < text.length; at++) {
    const char = text[at];
    if (depth === 0 && text.startsWith("}}", at)) return at;
    if (inComment) inComment = char !== "\n";
    else if (text.startsWith("//", at)) inComment = true;
    else if (char === '"' || char === "'") at = endOfString(text, at, char);
    else if (char === "{") depth++;
    else if (char === "}" && depth > 0) depth--;
  }
  return -1;
}

/** The place of a string's last quote. Like the parser, this skips what follows a backslash even in a raw string. */
function endOfString(text: string, start: number, quote: string): number {
  const delimiter = text.startsWith(quote.repeat(3), start) ? quote.repeat(3) : quote;
  for (let at = start + delimiter.length; at < text.length; at++) {
    if (text.startsWith(delimiter, at)) return at + delimiter.length - 1;
    if (text[at] === "\\") at++;
  }
  return text.length;
}
