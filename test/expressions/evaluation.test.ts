import { describe, expect, test } from "vitest";
import { RESERVED_WORDS } from "../../src/expressions/names.ts";
import { compileExpression } from "../../src/expressions/template.ts";
import { evaluate, failureOf, OPEN } from "./fixtures.ts";

const state = { n: 5, word: "héllo", list: [1, 2, 3], order: { total: 9, note: null }, yes: true };

describe("unset values", () => {
  test.each([
    ["unset == null", true],
    ["unset != 1", true],
    ["unset.a.b", null],
    ["unset[0]", null],
    ["order.missing", null],
    ["has(order.total)", true],
    ["has(order.note)", false],
    ["has(unset.a)", false],
    ["has(n)", true],
    ["!unset", true],
    ["unset || yes", true],
    ["unset && yes", false],
    ["unset ? 1 : 2", 2],
    ["1 in unset", false],
    ["unset.contains('a')", false],
    ["unset != null && unset > 1", false],
  ])("%s is %s", (source, expected) => expect(evaluate(source, state)).toBe(expected));

  test.each([
    "amount > 100",
    "100 <= amount",
    "amount + 1",
    "-amount",
    "size(amount)",
    "amount.all(x, x)",
    "n < amount",
  ])("%s names the field and the fix", (source) => {
    const { message } = failureOf(source, state);
    expect(message).toContain(`In \`${source}\`: amount is unset`);
    expect(message).toContain("Give it a default, make it required, or test `amount != null` first.");
  });
});

test.each([
  ["n.key", 'n is a number, so it has no key "key"'],
  ["list.length", "use size()"],
  ["list[3]", "list has no item 3"],
  ["list[-1]", "no item -1"],
  ["list[0.5]", "no item 0.5"],
  ["word > 1", "word is a string, but `>` needs a number"],
  ["yes > yes", "yes is a boolean"],
  ["word + n", "n is a number, but `+` needs a string"],
  ["n && yes", "a condition needs a boolean"],
  ["'h' in word", "`in` needs a list or an object"],
  ["{word: 1, 'héllo': 2}", "given twice"],
  ["order[yes]", "a key needs a string"],
])("%s fails", (source, message) => expect(failureOf(source, state).message).toContain(message));

test("equality is deep, ignores the order of keys and never fails", () => {
  expect(evaluate("order == {'note': null, 'total': 9.0}", state)).toBe(true);
  expect(evaluate("[order == {'total': 9}, order == list, n == word, list == [1, 2]]", state)).toEqual([
    false,
    false,
    false,
    false,
  ]);
  expect(evaluate("a == b", { a: { x: null }, b: { y: null } })).toBe(false);
  expect(evaluate("a == {}", { a: { x: undefined } })).toBe(true);
});

test("an error counts only if no other part settles the result", () => {
  expect(evaluate("unset > 1 || yes", state)).toBe(true);
  expect(evaluate("unset > 1 && !yes", state)).toBe(false);
  expect(evaluate("[null, 2].exists(x, x > 1)")).toBe(true);
  expect(evaluate("[null, 0].all(x, x > 1)")).toBe(false);
  for (const source of [
    "unset > 1 || !yes",
    "yes && unset > 1",
    "[null, 2].all(x, x > 1)",
    "[null, 2].filter(x, x > 1)",
  ]) {
    expect(failureOf(source, state).message).toContain("is unset");
  }
});

test("__proto__ and constructor are ordinary keys", () => {
  const odd = JSON.parse('{"__proto__": {"admin": true}, "constructor": 7}');
  expect(evaluate("[odd.constructor, odd.__proto__.admin, odd.admin, size(odd)]", { odd })).toEqual([7, true, null, 2]);
  expect(evaluate("[order.constructor, order.__proto__, 'toString' in order]", state)).toEqual([null, null, false]);
  expect(JSON.stringify(evaluate("{'__proto__': {'a': n}}", state))).toBe('{"__proto__":{"a":5}}');
  expect(compileExpression("constructor(1)", OPEN).problems[0].message).toContain("no function");
});

test.each([
  ["list.map(x, x * 2)", [2, 4, 6]],
  ["list.map(x, x > 1, x * 2)", [4, 6]],
  ["list.filter(x, x != 2)", [1, 3]],
  ["list.exists_one(x, x > 1)", false],
  ["list.exists_one(x, x > 2)", true],
  ["order.map(k, k)", ["total", "note"]],
  ["list.map(n, list.filter(n, n > 2)[0] + n)", [4, 5, 6]],
  ["list.map(n, n)[0] + n", 6],
  ["list.map(a, list.filter(b, b < a).size())", [0, 1, 2]],
  ["list + [4]", [1, 2, 3, 4]],
  ["'note' in order", true],
  ["{1: 'a'}[1]", "a"],
  ["list.contains(2)", true],
  ["word.contains('él')", true],
  ["'a' < 'b'", true],
  ["word.startsWith('hé') && word.endsWith('lo')", true],
  ["size('a😀b')", 3],
  ["'a😀b'.substring(1, 2)", "😀"],
  ["'a😀b'.indexOf('b')", 2],
  ["'abab'.indexOf('a', 1)", 2],
  ["'ab'.indexOf('z')", -1],
  ["word.substring(2)", "llo"],
  ["word.upperAscii()", "HéLLO"],
  ["'ÉAb'.lowerAscii()", "Éab"],
  ["'AB'.lowerAscii()", "ab"],
  ["' a '.trim()", "a"],
  ["'a,b,'.split(',')", ["a", "b", ""]],
  ["'a,b,c'.split(',', 2)", ["a", "b,c"]],
  ["'a😀'.split('')", ["a", "😀"]],
  ["''.split(',')", [""]],
  ["list.join('-')", "1-2-3"],
  ["['a', 'b'].join()", "ab"],
  ["'aXa'.replace('a', '$&')", "$&X$&"],
  ["'aaa'.replace('a', 'b', 2)", "bba"],
  ["'aaa'.replace('a', 'b', 0)", "aaa"],
  ["word.matches('^h.l+o$')", true],
  ["matches(word, '(?i)LL')", true],
  ["word.matches('^l')", false],
  ["int('12')", 12],
  ["double('1.5e2')", 150],
  ["string(n) + string(list)", "5[1,2,3]"],
  ["bool('true')", true],
  ["duration('1h30m')", 5_400_000],
  ["duration('-2s')", -2000],
  ["timestamp('1970-01-01T01:00:00.5+01:00')", 500],
  ["timestamp('2030-01-02') - timestamp('2030-01-01T00:00:00Z') == duration('24h')", true],
])("%s", (source, expected) => expect(evaluate(source, state)).toEqual(expected));

test.each([
  ["int(x)", ""],
  ["double(x)", "0x10"],
  ["double(x)", "NaN"],
  ["bool(x)", "yes"],
  ["duration(x)", "1 month"],
  ["timestamp(x)", "2030-02-30"],
  ["timestamp(x)", "2030-01-01T09:00:00"],
  ["timestamp(x)", "1 May 2030"],
  ["'a'.matches(x)", "("],
])("%s refuses %j", (source, x) => expect(failureOf(source, { x }).message).toContain(`${JSON.stringify(x)} is not`));

test("no reserved word can be read as a variable", () => {
  for (const word of RESERVED_WORDS) expect(compileExpression(word, OPEN).reads).toEqual([]);
  expect(compileExpression("size + int + has + cel", OPEN).reads).toEqual([["size"], ["int"], ["has"], ["cel"]]);
});
