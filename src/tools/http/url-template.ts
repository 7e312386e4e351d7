import { configError } from "../../config/error.ts";
import { splitTemplate, toText } from "../../expressions/template.ts";
import type { Template, Variables } from "../../expressions/types.ts";
import { parseHttpUrl, UnsendableError, urlComponent } from "./encode.ts";

type Section = "origin" | "path" | "query";
type Part = string | { source: string; template: Template };

const EXPECTED = 'an http or https URL with no credentials, such as "https://api.example.com/orders/{{ id }}"';

/**
 * Compiles a URL whose values are encoded for the section in which they land. The sections are fixed by the template's
 * own text, and only `env` may appear before the path, so no argument can choose the scheme, host or port.
 */
export function compileUrl(
  text: string,
  compile: (expression: string) => Template,
  place: string,
): (variables: Variables) => URL {
  const sections = splitSections(text, compile);
  const fixed = (section: Section): string => sections[section].map((p) => (typeof p === "string" ? p : "1")).join("");
  if (/[#\\\s]/.test(fixed("origin") + fixed("path") + fixed("query"))) {
    throw configError(place, "percent-encode each #, backslash and space in the URL.");
  }
  const computed = sections.origin.filter((part) => typeof part !== "string");
  if (computed.some(({ template }) => template.reads.some(([name]) => name !== "env"))) {
    throw configError(place, "arguments cannot choose the scheme, host or port. Use them only after the first / or ?.");
  }
  if (computed.length === 0 && !parseHttpUrl(fixed("origin"))) throw configError(place, `expected ${EXPECTED}.`);

  return (variables) => {
    const render = (section: Section): string =>
      sections[section].map((part) => (typeof part === "string" ? part : encode(part, section, variables))).join("");
    const [origin, path] = [render("origin"), render("path")];
    if (/\/(\.|%2e){1,2}(\/|$)/i.test(path)) throw new UnsendableError('a segment of the path would be "." or "..".');
    const url = parseHttpUrl(origin + path + render("query"));
    if (url && url.origin === parseHttpUrl(origin)?.origin) return url;
    throw new UnsendableError(`with the values in the environment, ${place} is not ${EXPECTED}.`);
  };
}

function splitSections(text: string, compile: (expression: string) => Template): Record<Section, Part[]> {
  const sections: Record<Section, Part[]> = { origin: [], path: [], query: [] };
  let section: Section = "origin";
  for (const part of splitTemplate(text)) {
    if ("expression" in part) {
      sections[section].push({ source: part.expression.trim(), template: compile(part.expression) });
      continue;
    }
    for (const piece of part.text.split(/(:\/\/|[/?])/)) {
      if (piece === "?") section = "query";
      else if (piece === "/" && section === "origin") section = "path";
      sections[section].push(piece);
    }
  }
  return sections;
}

function encode({ source, template }: Exclude<Part, string>, section: Section, variables: Variables): string {
  const value = template.render(variables);
  if (section === "origin") return toText(value);
  // With an empty segment, a call meant for one item would go to the whole collection.
  if (section === "path" && (value === "" || typeof value === "object")) {
    throw new UnsendableError(`{{ ${source} }} is in the path, so it must be a number or a string that is not empty.`);
  }
  return urlComponent(value ?? "");
}
