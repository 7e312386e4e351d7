import { CountersignError } from "../../../schemas/errors.ts";
import { type ReadOptions, refusalAt } from "./refusal.ts";

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

const SAMPLE_BYTES = 1024;
const strictUtf8 = new TextDecoder("utf-8", { fatal: true });

/**
 * Reads UTF-8 or UTF-16, with or without a byte-order mark. A legacy code page is refused: the bytes do not say which one
 * it is, and a guess would change people's names.
 */
export function decodeText(bytes: Uint8Array, name: string, { code }: Pick<ReadOptions, "code"> = {}): string {
  if (isUtf32(bytes)) {
    throw new CountersignError(code ?? "invalid_file", `${name} is UTF-32, or is not text. Save it as UTF-8.`);
  }
  const encoding = encodingOf(bytes);
  try {
    return (encoding === "utf-8" ? strictUtf8 : new TextDecoder(encoding, { fatal: true })).decode(bytes);
  } catch {
    const before = readablePrefix(bytes, encoding);
    const cause = encoding === "utf-8" ? "UTF-8; it may be in a legacy code page such as Windows-1252" : "UTF-16";
    throw refusalAt(before, before.length, `the text is not valid ${cause}. Save it as UTF-8.`, { name, code });
  }
}

function isUtf32([a, b, c, d]: Uint8Array): boolean {
  return (a === 0 && b === 0) || (c === 0 && d === 0);
}

/** Without a mark, UTF-16 shows in the zero that pads each ASCII character. */
function encodingOf(bytes: Uint8Array): Encoding {
  const [first = 0xff, second = 0xff] = bytes;
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  if (first < 0x80 && second === 0) return "utf-16le";
  if (first === 0 && second < 0x80) return "utf-16be";
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  if (!sample.includes(0)) return "utf-8";
  const zerosAt = (parity: number): number => sample.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) < sample.length / 8) return "utf-8";
  return odd > even ? "utf-16le" : "utf-16be";
}

/** The text before the first bad byte. A decoder does not say where it failed, so this halves the range. */
function readablePrefix(bytes: Uint8Array, encoding: Encoding): string {
  let [good, bad, text] = [0, bytes.length + 1, ""];
  while (bad - good > 1) {
    const middle = (good + bad) >>> 1;
    try {
      text = new TextDecoder(encoding, { fatal: true }).decode(bytes.subarray(0, middle), { stream: true });
      good = middle;
    } catch {
      bad = middle;
    }
  }
  return text;
}
