import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { buildWebhooks } from "../../src/webhooks/build.ts";
import { parseConfig, setEnv } from "../config/support.ts";

const NOW = Date.UTC(2030, 0, 1);
const secretOf = (text) => `whsec_${Buffer.from(text.repeat(32)).toString("base64")}`;
const [SECRET, OTHER] = [secretOf("a"), secretOf("b")];

const hookOf = (config = {}) =>
  buildWebhooks(parseConfig({ webhooks: { shop: { graph: "refund", secret: SECRET, ...config } } })).get("shop");

function signed(payload, { secret = SECRET, at = NOW, headers = {} } = {}) {
  const body = Buffer.from(payload);
  const signature = new Webhook(secret).sign("msg_1", new Date(at), body);
  const standard = { "webhook-id": "msg_1", "webhook-timestamp": String(at / 1000), "webhook-signature": signature };
  return { body, headers: new Headers({ ...standard, ...headers }) };
}

function open(hook, delivery, now = NOW) {
  const event = hook.accept(delivery, now);
  return { id: event.id, input: event.intent().input };
}

const refusal = (code, message = /./) => expect.objectContaining({ code, message: expect.stringMatching(message) });

test("a signed delivery gives its id, and its body as the input", () => {
  const hook = hookOf({ tenant: "Acme" });
  expect(hook).toMatchObject({ graph: "refund", tenant: "acme" });
  expect(open(hook, signed('{ "name":  "Zoë" }\n'))).toEqual({ id: "msg_1", input: { name: "Zoë" } });
});

test("a form is read too, and a payload field in it is a field like any other", () => {
  expect(open(hookOf(), signed("amount=5&payload=%7B%7D")).input).toEqual({ amount: "5", payload: "{}" });
});

test("the window is five minutes either way, by the engine's clock", () => {
  for (const side of [-1000, 1000]) {
    expect(open(hookOf(), signed("{}"), NOW + side * 300).id).toBe("msg_1");
    expect(() => open(hookOf(), signed("{}"), NOW + side * 301)).toThrow(refusal("invalid_signature", /five minutes/));
  }
});

test.each([
  ["another secret", signed("{}", { secret: OTHER })],
  ["the same JSON in other bytes", { ...signed("{}"), body: Buffer.from("{ }") }],
  ["a bad body that is also unsigned", { ...signed("{}"), body: Buffer.from("{") }],
  ["another id", signed("{}", { headers: { "webhook-id": "msg_2" } })],
  ["a renewed timestamp", signed("{}", { at: NOW - 900_000, headers: { "webhook-timestamp": String(NOW / 1000) } })],
  ["a timestamp that is no number", signed("{}", { headers: { "webhook-timestamp": "now" } })],
  ["a short signature", signed("{}", { headers: { "webhook-signature": "v1," } })],
  ["no headers", { ...signed("{}"), headers: new Headers() }],
])("%s is refused", (_name, delivery) => {
  expect(() => open(hookOf(), delivery)).toThrow(refusal("invalid_signature"));
});

test("either side can rotate its secret", () => {
  setEnv({ OLD_SECRET: SECRET });
  expect(open(hookOf({ secret: [OTHER, { env: "OLD_SECRET" }] }), signed("{}")).id).toBe("msg_1");
  const both = [OTHER, SECRET].map((secret) => signed("{}", { secret }).headers.get("webhook-signature")).join(" ");
  expect(open(hookOf(), signed("{}", { headers: { "webhook-signature": both } })).id).toBe("msg_1");
});

test("input maps the body and headers, leaves out what is missing and evaluates nothing twice", () => {
  const input = {
    id: "{{ body.order.id }}",
    amount: "{{ body.amount }}",
    note: "{{ body.note }}",
    by: "{{ headers['x-shop'] }}",
  };
  const delivery = signed('{"order":{"id":"{{ headers }}"},"amount":5}', { headers: { "X-Shop": "north" } });
  expect(open(hookOf({ input }), delivery).input).toEqual({ id: "{{ headers }}", amount: 5, by: "north" });
});

test("credentials in headers never reach the input", () => {
  const delivery = signed("{}", { headers: { authorization: "a", cookie: "b", "x-api-key": "c" } });
  const { input } = open(hookOf({ input: "{{ headers }}" }), delivery);
  expect(Object.keys(input)).toEqual(["webhook-id", "webhook-timestamp"]);
});

test.each([
  ["{", undefined, "malformed_request"],
  ["", undefined, "malformed_request"],
  [[0x7b, 0xff, 0x7d], undefined, "malformed_request"],
  ['{"id":12345678901234567891}', undefined, "malformed_request"],
  ["[]", undefined, "invalid_input"],
  ['{"amount":"5"}', { cents: "{{ body.amount * 100 }}" }, "invalid_input"],
  ['{"data":5}', "{{ body.data }}", "invalid_input"],
])("the body %j with input %j is %s", (body, input, code) => {
  expect(() => open(hookOf({ input }), signed(body))).toThrow(refusal(code, /body/));
});

test.each([
  [{ secret: undefined }, /config.webhooks.shop.secret: this secret is not set.*environment variable/],
  [{ secret: { env: "COUNTERSIGN_TEST_UNSET" } }, /COUNTERSIGN_TEST_UNSET is not set/],
  [{ secret: "whsec_" }, /base64/],
  [{ secret: "not base64!" }, /base64/],
  [{ scheme: "standrad" }, /Did you mean "standard"/],
  [{ input: { a: "{{ bdy.a }}" } }, /shop.input: .*bdy/],
  [{ input: { a: "{{ headers.authorization }}" } }, /credential/],
  [{ input: { a: "{{ headers['X-Shop'] }}" } }, /lower case/],
])("%j is a config error", (config, message) => {
  expect(() => hookOf(config)).toThrow(refusal("invalid_config", message));
});
