export interface Chunk {
  text: string;
  /** Where it begins, from 1. */
  line: number;
  /** The headings above it, outermost first. */
  headings: string[];
}

interface Line {
  text: string;
  number: number;
}

/** A paragraph or a block of code, with the headings that it is under. The blocks of one section share that list. */
interface Block {
  lines: Line[];
  headings: string[];
}

const MAX_HEADING_LENGTH = 200;

/**
 * Cuts a text into passages of at most `size` characters. A passage never spans two sections of Markdown. Within one,
 * the cut falls between paragraphs if it can, else between lines, sentences or words.
 */
export function chunksOf(text: string, { size, markdown }: { size: number; markdown: boolean }): Chunk[] {
  const lines = text
    .replaceAll("\0", "")
    .normalize("NFC")
    .split(/\r\n|\r|\n/)
    .map((line, index) => ({ text: line.trimEnd(), number: index + 1 }));
  const chunks: Chunk[] = [];
  for (const { lines: block, headings } of blocksOf(lines, markdown)) {
    const length = block.reduce((sum, line) => sum + line.text.length + 1, -1);
    const pieces = length <= size ? [joined(block)] : block.flatMap((line) => split(line, size));
    for (const [index, piece] of pieces.entries()) {
      const last = chunks.at(-1);
      const gap = index === 0 ? "\n\n" : piece.number === pieces[index - 1]?.number ? " " : "\n";
      if (last?.headings === headings && last.text.length + gap.length + piece.text.length <= size) {
        last.text += gap + piece.text;
      } else chunks.push({ text: piece.text, line: piece.number, headings });
    }
  }
  return chunks;
}

function blocksOf(lines: Line[], markdown: boolean): Block[] {
  const blocks: Block[] = [];
  const levels: string[] = [];
  let headings: string[] = [];
  let headingLine = 1;
  let open: Line[] = [];
  let fence = markdown && lines[0]?.text === "---" && lines.findLastIndex(isFrontMatterEnd) > 0 ? "---" : undefined;
  const close = (): void => {
    if (open.length > 0) blocks.push({ lines: open, headings });
    open = [];
  };
  const enter = (level: number, title: string, line: number): void => {
    // A heading with nothing under it would otherwise be lost.
    const own = levels.length >= level ? levels.at(-1) : undefined;
    if (own && blocks.at(-1)?.headings !== headings)
      blocks.push({ lines: [{ text: own, number: headingLine }], headings });
    levels.length = level - 1;
    levels.push(title.trim().slice(0, MAX_HEADING_LENGTH));
    [headings, headingLine] = [levels.filter(Boolean), line];
  };

  for (const line of fence ? lines.slice(1) : lines) {
    const { text } = line;
    const [, hashes, title = ""] = (markdown && /^ {0,3}(#{1,6})[ \t](.*)$/.exec(text)) || [];
    const [only] = open;
    if (fence === "---" && isFrontMatterEnd(line)) {
      fence = undefined;
      close();
    } else if (fence) {
      open.push(line);
      if (text.trimStart().startsWith(fence)) fence = undefined;
    } else if (hashes) {
      close();
      enter(hashes.length, title.replace(/ #+$/, ""), line.number);
    } else if (markdown && only && open.length === 1 && /^ {0,3}(={2,}|-{2,})$/.test(text)) {
      open = [];
      enter(text.endsWith("=") ? 1 : 2, only.text, only.number);
    } else if (text === "") close();
    else {
      open.push(line);
      if (markdown) fence = /^\s*(`{3,}(?=[^`]*$)|~{3,})/.exec(text)?.[1];
    }
  }
  close();
  enter(1, "", lines.length);
  return blocks;
}

function isFrontMatterEnd({ text }: Line): boolean {
  return text === "---";
}

function joined(lines: Line[]): Line {
  return { text: lines.map(({ text }) => text).join("\n"), number: lines[0]?.number ?? 1 };
}

function split({ text, number }: Line, size: number): Line[] {
  const pieces: string[] = [];
  let rest = text;
  while (rest.length > size) {
    // Half of a surrogate pair is not text.
    const window = rest.slice(0, size).replace(/[\ud800-\udbff]$/, "");
    const after = (pattern: RegExp): number => pattern.exec(window)?.[0].length ?? 0;
    const cut = [after(/^.*(?:[.!?]\s|[。！？])/s), after(/^.*\s/s)].find((end) => end > size / 2) ?? window.length;
    pieces.push(rest.slice(0, cut).trimEnd());
    rest = rest.slice(cut).trimStart();
  }
  return [...pieces, rest].filter(Boolean).map((piece) => ({ text: piece, number }));
}
