import fc from "fast-check";

export const SEEDED = { seed: 1, numRuns: 300 };

/** What breaks text handling: NUL, halves of pairs, bidi and other invisible marks, line ends and forms that normalise. */
export const AWKWARD = [
  ..."\0\u0001\u001b\u007f\u0085\u00a0\u200b\u202e\u2066\u2028\u2029\ufeff\ufffd\uffff\r\n\t\\\"'%+&=#?/",
  ...["\ud800", "\udfff", "\udc00\ud800", "😀", "\u{10ffff}", "e\u0301", "\u212b", "ﬁ", "İ", "עברית", "\\u0000"],
];

export const anyText = fc
  .array(
    fc.oneof(fc.constantFrom(...AWKWARD), fc.string({ maxLength: 3 }), fc.string({ unit: "binary", maxLength: 2 })),
  )
  .map((parts) => parts.join(""));

/** Good samples with a few slips each, which get much further into a parser than random text does. */
export function nearly(...samples: string[]) {
  const pieces = samples.flatMap((sample) => sample.match(/\w+|\W/g) ?? []);
  const inserted = fc.oneof(fc.constantFrom("", "-1", "9".repeat(20), ...pieces), fc.constantFrom(...AWKWARD));
  const slips = fc.array(fc.tuple(fc.nat(), fc.nat(3), inserted), { maxLength: 4 });
  return fc.tuple(fc.constantFrom(...samples), slips).map(([sample, edits]) =>
    edits.reduce((text, [place, removed, added]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + added + text.slice(at + removed);
    }, sample),
  );
}

/** Good JSON with one value, anywhere in it, replaced by any other. */
export function nearlyJson(sample) {
  const paths = [];
  const walk = (value, path) => {
    paths.push(path);
    if (typeof value === "object" && value) for (const key of Object.keys(value)) walk(value[key], [...path, key]);
  };
  walk(JSON.parse(JSON.stringify(sample)), []);
  const replaced = (value, [key, ...rest], by) =>
    key === undefined ? by : Object.assign(structuredClone(value), { [key]: replaced(value[key], rest, by) });
  const other = fc.oneof(fc.jsonValue({ maxDepth: 1 }), anyText, fc.constantFrom(0, -1, 2, "__proto__", "constructor"));
  return fc.tuple(fc.constantFrom(...paths), other).map(([path, by]) => replaced(sample, path, by));
}

/** What a parser gives, or undefined if it refuses in the way that it should. Anything else is thrown on. */
export async function valueOrRefusal(parse, ...errorNames: string[]) {
  try {
    return await parse();
  } catch (error) {
    if (["CountersignError", ...errorNames].includes(error.name) && error.message.length > 10) return undefined;
    throw error;
  }
}

/** Checks that each text gets a value or a refusal, and that the texts are mixed enough to get some of both. */
export async function neverCrashes(texts, parse, ...errorNames: string[]) {
  const outcomes = new Set();
  const property = fc.asyncProperty(texts, async (text) => {
    outcomes.add((await valueOrRefusal(() => parse(text), ...errorNames)) === undefined);
  });
  await fc.assert(property, SEEDED);
  if (outcomes.size < 2) throw new Error(`Every text was ${outcomes.has(true) ? "refused" : "accepted"}.`);
}
