import { html } from "hono/html";
import { HIDDEN, HIDDEN_IN_PROSE } from "../../schemas/hidden-characters.ts";

export type Html = ReturnType<typeof html>;

function codeOf(character: string): string {
  return `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
}

/** Splitting on a group leaves the hidden characters at the odd places. */
function reveal<Shown>(text: string, hidden: RegExp, show: (code: string) => Shown): (string | Shown)[] {
  return text.split(hidden).map((part, index) => (index % 2 === 0 ? part : show(codeOf(part))));
}

/** Someone's words, with each hidden character spelt out. */
export function prose(text: string): string {
  return reveal(text.replaceAll("\r\n", "\n"), HIDDEN_IN_PROSE, (code) => `[${code}]`).join("");
}

/** As `prose`, on one line. */
export function line(text: string): string {
  return prose(text).replace(/[\t\n]+/g, " ");
}

/** A value in which every character counts. */
export function exact(text: string): string {
  return reveal(text, HIDDEN, (code) => `[${code}]`).join("");
}

/** As `exact`. The marks cannot be mistaken for text that merely spells them. */
export function exactHtml(text: string): Html {
  return html`${reveal(text, HIDDEN, (code) => html`<mark>${code}</mark>`)}`;
}

/** At most `maxLength` code units, and never half a character. */
export function clip(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${text.slice(0, maxLength - 1).replace(/[\ud800-\udbff]$/, "")}…`;
}
