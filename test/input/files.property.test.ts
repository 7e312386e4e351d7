import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDataset } from "../../src/graph/read/dataset.ts";
import { parseDocument } from "../../src/graph/read/document.ts";
import { parseForm } from "../../src/graph/read/form.ts";
import { decodeText } from "../../src/graph/read/text.ts";
import { readNumber } from "../../src/graph/read/typed.ts";
import { startEngine } from "../support/engine.ts";
import { lineGraph, parentGraph, refundGraph, refundTool } from "../support/graphs.ts";
import { anyText, nearly, nearlyJson, neverCrashes, SEEDED, valueOrRefusal } from "../support/noise.ts";

const graph = refundGraph();
const wellFormed = anyText.map((text) => text.toWellFormed());
const cents = fc.integer({ min: -1e13, max: 1e13 });
const refuse = (reason) => {
  throw new Error(reason);
};

test("any bytes are text or are refused", () =>
  neverCrashes(fc.uint8Array({ maxLength: 12 }), (bytes) => decodeText(bytes, "file")));

test("marked text comes back from each encoding", () => {
  const property = fc.property(wellFormed, (rest) => {
    const text = `\ufeff{${rest}`;
    const little = Buffer.from(text, "utf16le");
    for (const bytes of [Buffer.from(text), little, Buffer.from(little).swap16()]) {
      expect(decodeText(bytes, "file")).toBe(text.slice(1));
    }
  });
  fc.assert(property, SEEDED);
});

test.each([
  ["a.json", '// note\n{"a": [1.5e3, -0, "x\\u00e9\\n", null,], /* b */ "__proto__": {"c": true}}'],
  ["a.yaml", '%YAML 1.2\n---\na: &x\n  - 0x1f\n  - {b: "c", ? d : !!str e}\nf: *x\ng: |+\n  h\ni:\n  <<: {j: .5}\n'],
])("a damaged %s is plain JSON or is refused", (name, sample) =>
  neverCrashes(nearly(sample), async (text) => {
    const value = await parseDocument(Buffer.from(text), { name, maxDepth: 64 });
    JSON.stringify(value, (_key, item) => (item === undefined || item === Infinity ? refuse(text) : item));
    return value;
  }),
);

test.each([
  ["a.csv", 'sep=;\nMay\nid;orderId;amount;context.a:json;reference.terms\nx;"A""1";1,5;"[1]";a|b\n'],
  ["a.csv", "orderId,amount,metadata.__proto__,decision.review\r\nA,2,x,approve\r\n"],
  ["a.jsonl", '{"id":"a","input":{"amount":1}}\n\n{"input":{},"script":{"decisions":{"*":"approve"}}}\n'],
])("a damaged dataset %s has examples or is refused (%#)", async (name, sample) => {
  for (const known of [graph, undefined]) {
    await neverCrashes(nearly(sample), (text) => parseDataset(Buffer.from(text), { name, graph: known }));
  }
});

test("rows come back from CSV with any separator, and from JSON Lines", async () => {
  const orderId = wellFormed.map((text) => `A${text.replace(/[\r\0\ufeff]/g, "")}Z`);
  const inputs = fc.array(fc.record({ orderId, amount: cents.map((n) => n / 100) }), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(inputs, fc.constantFrom(",", ";", "\t", "|"), async (rows, delimiter) => {
    const examples = rows.map((input) => ({ input }));
    const files = {
      "a.csv": stringify(rows, { header: true, delimiter }),
      "a.jsonl": examples.map((example) => JSON.stringify(example)).join("\r\n"),
    };
    for (const [name, text] of Object.entries(files)) {
      expect(await parseDataset(Buffer.from(text), { name, graph })).toEqual({ examples });
    }
  });
  await fc.assert(property, { ...SEEDED, numRuns: 100 });
});

test("an amount comes back from how any of these countries write it", () => {
  const formats = ["en-US", "de-DE", "fr-FR", "de-CH", "sv-SE"].map(
    (locale) => new Intl.NumberFormat(locale, { minimumFractionDigits: 2 }),
  );
  const property = fc.property(cents, fc.constantFrom(...formats), fc.boolean(), (n, format, mayGroup) => {
    expect(readNumber(format.format(n / 100), refuse, mayGroup)).toBe(n / 100);
  });
  fc.assert(property, SEEDED);
});

test("a form's fields come back, and a damaged form is read or refused", async () => {
  const property = fc.property(
    fc.uniqueArray(fc.tuple(wellFormed, wellFormed), { selector: ([name]) => name }),
    (pairs) => {
      expect([...parseForm(String(new URLSearchParams(pairs)))]).toEqual(pairs.map(([name, value]) => [name, [value]]));
    },
  );
  fc.assert(property, SEEDED);
  await neverCrashes(nearly("a=Zo%C3%AB+1&a=&__proto__=%25"), parseForm);
});

test("a damaged workspace file is checked or refused, and a sound one comes back", async () => {
  const config = { tools: { refund: refundTool().tool } };
  const [source, target] = [await startEngine(config), await startEngine(config)];
  await source.admin.graphs.publish(lineGraph());
  await source.admin.graphs.publish(parentGraph("parent", "line"));
  await source.admin.drafts.save("draft", { graph: { id: "draft" } });
  await source.admin.profiles.save("brief", { systemPrompt: "Be brief." });
  const file = await source.admin.workspace.export();

  const property = fc.asyncProperty(nearlyJson(file), async (damaged) => {
    await valueOrRefusal(() => target.admin.workspace.import(damaged, { dryRun: true }));
  });
  await fc.assert(property, { ...SEEDED, numRuns: 150 });
  await target.admin.workspace.import(file);
  expect(await target.admin.workspace.export()).toEqual(file);
});
