import { expect, test } from "vitest";
import { fromGithub } from "../support/providers.ts";
import { opener, refusal } from "./support.ts";

const read = async (config, body, headers = {}) =>
  opener({ scheme: "github", ...config })(await fromGithub(body, { headers }));

test("a form's fields are text, a repeated one is a list, and any name is data", async () => {
  const { input } = await read({}, "name=Zo%C3%AB+B&sum=1%2B1=2&tag=a&&tag=b&flag&__proto__=x");
  expect(Object.entries(input)).toEqual([
    ["name", "Zoë B"],
    ["sum", "1+1=2"],
    ["tag", ["a", "b"]],
    ["flag", ""],
    ["__proto__", "x"],
  ]);
});

test.each(["name=Zo%EB", "name=100%"])("the form %s is refused rather than guessed at", async (body) => {
  await expect(read({}, body)).rejects.toThrow(refusal("malformed_request", /"name" is not percent-encoded/));
});

test("the filter comes first, so what it leaves out need not fit the rest", async () => {
  const config = { filter: "headers['x-github-event'] == 'issues' && body.action == 'opened'", key: "{{ body.n }}" };
  expect(await read(config, { action: "opened", n: 7 })).toMatchObject({ type: "start", key: "7" });
  expect(await read(config, { action: "closed" })).toEqual({ id: expect.any(String) });
  expect(await read(config, { action: "opened" }, { "x-github-event": "push" })).toEqual({ id: expect.any(String) });
});

test("a filter that cannot be evaluated refuses the delivery, and does not drop it", async () => {
  const filter = { field: "body.amount", operator: "gt", value: 100 };
  expect((await read({ filter }, { amount: 101 })).type).toBe("start");
  await expect(read({ filter }, {})).rejects.toThrow(refusal("invalid_input", /filter: .*amount/));
});

test("a provider's ids can be looked up in the template", async () => {
  const requester = "{{ {'U1': 'mia', 'U2': 'ben'}[body.user] }}";
  expect((await read({ requester }, { user: "U2" })).requester).toBe("ben");
  await expect(read({ requester }, { user: "U3" })).rejects.toThrow(refusal("invalid_input", /missing/));
});

test.each([
  [{}, /body.id is missing or empty/],
  [{ id: "" }, /body.id is missing or empty/],
  [{ id: { a: 1 } }, /neither text nor a number/],
  [{ id: false }, /neither text nor a number/],
  [{ id: "a\nb" }, /control characters/],
  [{ id: "x".repeat(200) }, /200/],
])("%j gives no key, requester or signal, even with text around it", async (body, message) => {
  const template = "x-{{ body.id }}";
  for (const config of [{ key: template }, { requester: template }, { key: "k", signal: template }]) {
    await expect(read(config, body)).rejects.toThrow(refusal("invalid_input", message));
  }
});

test.each([
  [{ filter: "bdy.a == 1" }, /shop.filter: .*bdy/],
  [{ filter: "headers.cookie == 'a'" }, /shop.filter: .*credential/],
  [{ filter: undefined }, /shop.filter: is undefined/],
  [{ requester: undefined }, /shop.requester: is undefined/],
  [{ requester: "{{ headers['x-user'] }}" }, /shop.requester: it reads a header/],
  [{ key: "{{ body.id" }, /shop.key: /],
  [{ signal: "paid" }, /shop.key: a signal needs one/],
  [{ signal: "paid", key: "k", requester: "{{ body.by }}" }, /shop.requester: a signal does not/],
  [{ unknownRequester: "accept" }, /shop.unknownRequester: /],
])("%j is a config error", (config, message) => {
  expect(() => opener({ scheme: "github", ...config })).toThrow(refusal("invalid_config", message));
});
