import fc from "fast-check";
import { expect, test } from "vitest";
import { compileTemplate, compileText, splitTemplate, toText } from "../../src/expressions/template.ts";
import { ExpressionError } from "../../src/expressions/types.ts";
import { OPEN, scopeOf, variablesOf } from "./fixtures.ts";

const variables = variablesOf({ amount: 12.5, order: { id: "A1" }, tags: ["a"], tricky: "{{ amount }}" });
const render = (value) => compileTemplate(value, OPEN).render(variables);

test.each([
  ["{{ amount }}", 12.5],
  ["{{order}}", { id: "A1" }],
  ["{{ unset }}", null],
  [" {{ amount }}", " 12.5"],
  ["{{ amount }}{{ amount }}", "12.512.5"],
  ["<{{ unset }}|{{ order }}|{{ tags }}|{{ true }}>", '<|{"id":"A1"}|["a"]|true>'],
  ["", ""],
  ["a } b }} c {", "a } b }} c {"],
  ['{{ "{{" }} x }}', "{{ x }}"],
  ["{{ '}}' }}", "}}"],
  ['{{ "\\"}}" }}', '"}}'],
  ["{{ '''it's }}''' }}", "it's }}"],
  ["{{ r'\\d}}' }}", "\\d}}"],
  ["{{{'a': {'b': amount}}}}", { a: { b: 12.5 } }],
  ['{"n":{{ amount }}}', '{"n":12.5}'],
  ["{{ amount // it's {\n * 2 }}", 25],
  ["{{ 'http://a' }}", "http://a"],
])("%j renders as %j", (template, expected) => expect(render(template)).toEqual(expected));

test("objects and lists are walked, and keys are left alone", () => {
  const template = JSON.parse('{"{{ amount }}": [1, null, "{{ order.id }}"], "__proto__": {"a": "{{ amount }}"}}');
  expect(JSON.stringify(render(template))).toBe('{"{{ amount }}":[1,null,"A1"],"__proto__":{"a":12.5}}');
});

test("a value is never evaluated a second time", () => {
  expect(render(["{{ tricky }}", "x {{ tricky }}", "{{ '{{ amount }}' }}"])).toEqual([
    "{{ amount }}",
    "x {{ amount }}",
    "{{ amount }}",
  ]);
});

test("changing one result does not change the next", () => {
  const template = compileTemplate({ a: [1], b: "{{ [1] }}" }, OPEN);
  const first = template.render(variables);
  first.a.push(2);
  first.b.push(2);
  expect(template.render(variables)).toEqual({ a: [1], b: [1] });
});

test("text is always a string, and so is not the path that it shows", () => {
  const template = compileText("{{ amount }}", OPEN);
  expect(template).toMatchObject({ type: { type: "string" }, shape: { kind: "computed" }, reads: [["amount"]] });
  expect([template.render(variables), template.render(() => null)]).toEqual(["12.5", ""]);
  expect(compileText("{{ 5 }}", OPEN).shape).toEqual({ kind: "constant", value: "5" });
  expect([null, "a", 1, { a: [true] }].map(toText)).toEqual(["", "a", "1", '{"a":[true]}']);
});

test.each([
  ["Pay {{ amount", "is not closed"],
  ["{{ amount }", "is not closed"],
  ["{{ }}", "empty"],
  ["{{ 'a }} b", "Unterminated string"],
  ["{{ {'a': 1 }} b", "ends too early"],
])("%j is refused", (text, message) => {
  const template = compileTemplate(text, OPEN);
  expect(template.problems).toEqual([{ code: "invalid_expression", message: expect.stringContaining(message) }]);
  expect(() => template.render(variables)).toThrow(ExpressionError);
});

test("a failure quotes the expression at fault", () => {
  expect(() => render({ a: "{{ amount }}", b: "x {{ unset * 2 }}" })).toThrow("In `unset * 2`: unset is unset");
});

test("type, shape and reads say what is known before a run", () => {
  const amount = { type: "number", minimum: 0 };
  const value = {
    amount: "{{ amount }}",
    currency: "EUR",
    list: ["{{ amount }}"],
    inner: "{{ {'twice': amount * 2} }}",
  };
  const { type, shape, reads } = compileTemplate(value, scopeOf({ amount }));
  expect(reads).toEqual([["amount"]]);
  expect(type).toEqual({
    type: "object",
    properties: {
      amount,
      currency: { type: "string", const: "EUR" },
      list: { type: "array", items: amount },
      inner: {
        type: "object",
        properties: { twice: { type: "number" } },
        required: ["twice"],
        additionalProperties: false,
      },
    },
    required: ["amount", "currency", "list", "inner"],
    additionalProperties: false,
  });
  expect(Object.fromEntries(shape.properties)).toEqual({
    amount: { kind: "path", path: ["amount"] },
    currency: { kind: "constant", value: "EUR" },
    list: { kind: "computed" },
    inner: { kind: "object", properties: new Map([["twice", { kind: "computed" }]]) },
  });
  const constant = compileTemplate({ a: [1, "{{ -2 }}"] }, OPEN);
  expect(constant).toMatchObject({
    shape: { kind: "constant", value: { a: [1, -2] } },
    type: { const: { a: [1, -2] } },
  });
});

test("splitting keeps text and expressions apart", () => {
  expect(splitTemplate("/a/{{ id }}{{ '}}' }}?b")).toEqual([
    { text: "/a/" },
    { expression: "id" },
    { expression: "'}}'" },
    { text: "?b" },
  ]);
});

test("whatever is written, compiling does not throw and rendering fails only with an ExpressionError", () => {
  const leaf = fc.constantFrom(
    "amount",
    "order",
    "tags",
    "tricky",
    "unset",
    "x",
    "0",
    "-1.5",
    "1e300",
    "''",
    "'('",
    "null",
    "true",
    "[]",
    "{}",
  );
  const name = fc.constantFrom(
    ..."size contains matches split join substring indexOf replace round min sum int string bool dyn timestamp duration has map all".split(
      " ",
    ),
  );
  const operator = fc.constantFrom(..."+ - * / % < == != in && ||".split(" "));
  const { expr } = fc.letrec((tie) => ({
    expr: fc.oneof(
      { maxDepth: 3 },
      leaf,
      fc.tuple(tie("expr"), operator, tie("expr")).map((parts) => `(${parts.join(" ")})`),
      fc
        .tuple(tie("expr"), name, fc.array(tie("expr"), { maxLength: 2 }))
        .map(([a, f, rest]) => `(${a}).${f}(${rest})`),
      fc
        .tuple(tie("expr"), tie("expr"))
        .chain(([a, b]) => fc.constantFrom(`(${a})[${b}]`, `{${a}: ${b}}`, `[${a}, ${b}]`, `tags.map(x, ${a})`)),
    ),
  }));
  const noise = fc.string({
    unit: fc.constantFrom("{{", "}}", "{", "}", "'", '"', "\\", "//", "\n", "x", ".", "1", "("),
  });
  fc.assert(
    fc.property(
      fc.oneof(
        expr.map((source) => `{{ ${source} }}`),
        noise,
      ),
      (text) => {
        const template = compileTemplate(text, OPEN);
        let result: unknown;
        try {
          result = template.render(variables);
        } catch (error) {
          return error instanceof ExpressionError;
        }
        expect(JSON.parse(JSON.stringify(result))).toEqual(result);
        return true;
      },
    ),
    { seed: 3, numRuns: 4000 },
  );
});
