import { expect, test } from "vitest";
import { parseDataset } from "../../../src/index.ts";
import { refusal } from "../../support/engine.ts";
import { refundGraph } from "../../support/graphs.ts";

const read = (content, name = "set.csv") => parseDataset(Buffer.from(content), { name, graph: refundGraph() });

const CSV = 'orderId,amount,decision.review,reference.terms\n007,12.5,approve,a|b\n"Zoë\n2",3,,\n';
const EXAMPLES = [
  {
    input: { orderId: "007", amount: 12.5 },
    script: { decisions: { review: "approve" } },
    reference: { terms: ["a", "b"] },
  },
  { input: { orderId: "Zoë\n2", amount: 3 } },
];
const LINES = EXAMPLES.map((example) => JSON.stringify(example)).join("\n");

test.each([
  ["plain", CSV],
  ["a byte-order mark and CRLF", `\uFEFF${CSV.replaceAll("\n", "\r\n")}`],
  ["UTF-16 and tabs", Buffer.from(`\uFEFF${CSV.replaceAll(",", "\t")}`, "utf16le")],
  ["semicolons", CSV.replaceAll(",", ";")],
  ["a declared separator", `sep=;\n${CSV.replaceAll(",", ";")}`],
  ["decimal commas", CSV.replaceAll(",", ";").replace("12.5", "12,5")],
  ["quoted decimal commas", CSV.replace("12.5", '"12,50"')],
  ["title lines", `Refunds, "May" 2030\nSource: shop\n\n${CSV.replaceAll(",", ";")}`],
  ["JSON Lines with comments and commas", `// May\n${LINES.replace("}\n", ",},\n")}`, "set.jsonl"],
  ["blank rows", `\n,,,\n${CSV},,,\n\n`],
  ["other headings", CSV.replace(/.*/, "Order ID , AMOUNT,Decision.Review,REFERENCE.TERMS,")],
  ["JSON Lines", `\uFEFF${LINES.replace("\n", "\r\n\r\n")}`, "set.jsonl"],
  ["JSON Lines called JSON", LINES, "set.json"],
  ["a JSON list", JSON.stringify(EXAMPLES), "set.json"],
])("a file with %s gives the same examples", async (_what, content, name = undefined) => {
  expect(await read(content, name)).toEqual({ examples: EXAMPLES });
});

test.each([
  [`Amount\n${CSV}`, /line 1: .*must name the columns/],
  [`May\n\n${CSV}A,x,,`, /line 7, column 2: amount is "x"/],
  [CSV.replace("amount", "amuont"), /line 1, column 2: .*"amount"/],
  [CSV.replace("amount", "orderid"), /line 1: two columns/],
  [`${CSV}A,"1,500",,`, /line 5, column 2: amount is "1,500".*thousands/],
  ['orderId,amount\nA,1.234\nB,"1,5"', /line 2, column 2: .*thousands/],
  [`${CSV}A,9007199254740993,,`, /line 5, column 2: .*too large/],
  [`${CSV}A,1.23457E+18,,`, /line 5, column 2: .*too large/],
  ["orderId;amount\nA;1.234", /line 2, column 2: .*thousands/],
  [`${CSV},15.5,,`, /line 5: it has no orderId/],
  [`${CSV}A,1`, /line 5: it has 2 cells/],
  [`${CSV}A,1,,,x`, /line 5, column 5: "x" is under no heading/],
  [`${CSV}"A,1,,`, /line 5, column 1: a quote/],
  [CSV.replace("approve", "aprove"), /line 2: .*"approve"/],
  [Buffer.from(CSV, "latin1"), /line 3.*Save it as UTF-8/],
  ["orderId,amount\n", /has no examples/],
  [`${CSV}\n \nA,1,,\n\n,,,\nA,x,,`, /line 10, column 2/],
  [`${CSV}\n\nA,"1,,`, /line 7, column 2: a quote/],
  [CSV + "A,1,,\n".repeat(500_000), /line 5003: .*at most 5000/],
  [`${LINES}\n\n{"input":`, /line 4, column/],
  [`${LINES}\n{"inputs":{}}`, /line 3: .*"input"/],
])("a fault is named with its line (%#)", async (content, message) => {
  expect((await refusal(read(content))).message).toMatch(message);
});

test("without a graph, a row of data is never taken for the header", async () => {
  const plain = (text) => parseDataset(Buffer.from(text), { name: "set.csv" });
  expect(await plain("Refunds in May\na,b\nx,y")).toEqual({ examples: [{ input: { a: "x", b: "y" } }] });
  expect((await refusal(plain("Order no.,Sum (€)\nx,y\nz,w"))).message).toContain("line 1, column 1");
});
