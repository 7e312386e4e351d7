import {
  Composer,
  type CST,
  isAlias,
  isMap,
  isScalar,
  Lexer,
  type ParsedNode,
  Parser,
  type Scalar,
  type YAMLMap,
} from "yaml";
import { isObject, type Json } from "../../../schemas/json.ts";
import { numberProblem } from "./number.ts";
import { excerpt, ODD_SPACE, oddSpace, type ReadOptions, refusalAt, repeatedKey, tooDeepAt } from "./refusal.ts";

/** How much aliases may add to a document, counting each character and, as `VALUE_SIZE`, each value. */
const MAX_ALIASED_SIZE = 4 * 1024 * 1024;
const VALUE_SIZE = 16;
const MAX_INDENT = 256;
/** At the start of a line: as indentation, or after a dash or a key. YAML would take it for a part of the text. */
const ODD_SPACE_AS_SYNTAX = new RegExp(`^(?:-|\\w+:)?${ODD_SPACE.source}`);

/** Reads one document by the rules of YAML 1.2, in which `on` and `no` are words. Refuses what JSON cannot hold. */
export function parseYaml(source: string, options: ReadOptions): Json {
  // A lone CR ends a line in YAML, but the library does not take it for that.
  const text = source.replace(/\r(?!\n)/g, "\n");
  // The library's own check for repeated keys is quadratic.
  const composer = new Composer({ schema: "core", resolveKnownTags: false, merge: false, uniqueKeys: false });
  const [document, second] = composer.compose(tokenize(text, options));
  const fault = document?.errors[0] ?? document?.warnings.find(({ code }) => code === "TAG_RESOLVE_FAILED");
  if (fault) {
    const hint =
      fault.code === "BLOCK_AS_IMPLICIT_KEY" ? ' Check the indentation, and quote text that holds ": ".' : "";
    throw refusalAt(text, fault.pos[0], `this is not valid YAML: ${fault.message.slice(0, 200)}.${hint}`, options);
  }
  if (second) throw refusalAt(text, second.range[0], "a second document starts here. Keep one to a file.", options);
  if (!document?.contents) throw refusalAt(text, 0, "there is no document here: the text is empty.", options);
  return toJson(document.contents, text, options);
}

/** Feeds the parser by hand, to stop deep nesting before anything recurses over it. */
function* tokenize(text: string, options: ReadOptions): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    const { offset } = parser;
    if (lexeme === "{" && text[offset + 1] === "{") {
      const reason = 'YAML reads an unquoted {{ as a mapping. Put the whole value in quotes, as in "{{ amount }}".';
      throw refusalAt(text, offset, reason, options);
    }
    const odd = ODD_SPACE_AS_SYNTAX.exec(lexeme);
    if (odd && /(^|\n)[ -]*$/.test(text.slice(Math.max(0, offset - MAX_INDENT), offset))) {
      throw refusalAt(text, offset + odd[0].length - 1, oddSpace(odd[0].slice(-1)), options);
    }
    yield* parser.next(lexeme);
    // Beside the collections, the stack holds the document and a scalar.
    if (parser.stack.length > options.maxDepth + 2) throw tooDeepAt(text, offset, options);
  }
  yield* parser.end();
}

function toJson(root: ParsedNode, text: string, options: ReadOptions): Json {
  const anchors = new Map<string, ParsedNode>();
  const targets = new Map<ParsedNode, ParsedNode>();
  let aliasedSize = 0;
  const refuse = (node: ParsedNode, reason: string): never => {
    throw refusalAt(text, node.range[0], reason, options);
  };

  /** `via` is the outermost alias that led here. Each use of an alias gets a copy of its own. */
  const convert = (node: ParsedNode | null, depth: number, via?: ParsedNode): Json => {
    if (node === null) return null;
    if (via) {
      aliasedSize += VALUE_SIZE + (isScalar(node) ? node.source.length : 0);
      if (aliasedSize > MAX_ALIASED_SIZE) refuse(via, "aliases make this document too large. Use fewer of them.");
    } else if (node.anchor) anchors.set(node.anchor, node);
    if (isAlias(node)) {
      const name = excerpt(node.source);
      const target = targets.get(node) ?? anchors.get(node.source);
      if (!target) return refuse(node, `there is no anchor &${name} above this alias. If it is text, quote it.`);
      if (node.range[0] < target.range[1]) refuse(node, `the alias *${name} is inside its own anchor. Remove it.`);
      targets.set(node, target);
      return convert(target, depth, via ?? node);
    }
    if (isScalar(node)) {
      const problem = typeof node.value === "number" && yamlNumberProblem(node);
      return problem ? refuse(node, problem) : (node.value as Json);
    }
    if (depth >= options.maxDepth) throw tooDeepAt(text, (via ?? node).range[0], options);
    return isMap(node) ? convertMap(node, depth, via) : node.items.map((item) => convert(item, depth + 1, via));
  };

  const convertMap = (map: YAMLMap.Parsed, depth: number, via?: ParsedNode): Json => {
    const entries = new Map<string, Json>();
    const written = new Set<string>();
    for (const { key, value } of map.items) {
      if (!isScalar(key)) return refuse(key ?? map, "a key must be plain text. Put it in quotes.");
      if (written.has(key.source)) refuse(key, repeatedKey(key.source));
      written.add(key.source);
      if (via) aliasedSize += key.source.length;
      const converted = convert(value, depth + 1, via);
      if (key.source !== "<<" || key.type !== "PLAIN") entries.set(key.source, converted);
      else {
        for (const merged of [converted].flat()) {
          if (!isObject(merged)) return refuse(key, "<< merges mappings only. Give it an alias of one.");
          for (const [name, item] of Object.entries(merged)) if (!entries.has(name)) entries.set(name, item);
        }
      }
    }
    return Object.fromEntries(entries);
  };

  return convert(root, 0);
}

function yamlNumberProblem({ source, value }: Scalar.Parsed): string | undefined {
  const shown = excerpt(source);
  if (/^[-+]?0\d+$/.test(source)) return `${shown} would lose its leading zero. Drop the zero, or put it in quotes.`;
  if (/^[-+]?\.?\d/.test(source) && !/^0[xo]/.test(source)) return numberProblem(source);
  return Number.isSafeInteger(value) ? undefined : `JSON cannot hold the number ${shown}. Put it in quotes.`;
}
