import { expect, test } from "vitest";
import { fromStripe, START_OF_TIME as NOW, PROVIDER_SECRET } from "../support/providers.ts";
import { opener, refusal, withHeaders } from "./support.ts";

const open = opener({ scheme: "stripe" });
const EVENT = { id: "evt_1", type: "charge.refunded", data: { object: { description: "Zoë" } }, pending_webhooks: 2 };
const headerOf = (options = {}) => fromStripe(EVENT, options).headers["stripe-signature"];
const withSignature = (text) => withHeaders(fromStripe(EVENT), { "stripe-signature": text });

test("a retry is signed anew, may differ, and keeps the event's id", () => {
  expect(open(fromStripe(JSON.stringify(EVENT, null, 2)))).toEqual({ id: "evt_1", type: "start", input: EVENT });
  const at = NOW + 3_600_000;
  expect(open(fromStripe({ ...EVENT, pending_webhooks: 1 }, { at }), at).id).toBe("evt_1");
});

test("the window is five minutes either way, by the engine's clock", () => {
  for (const side of [-1000, 1000]) {
    expect(open(fromStripe(EVENT), NOW + side * 300).id).toBe("evt_1");
    expect(() => open(fromStripe(EVENT), NOW + side * 301)).toThrow(refusal("invalid_signature", /five minutes/));
  }
});

test("either side can rotate its secret, and elements of other schemes are passed over", () => {
  const [time, signature] = headerOf().split(",");
  const [, other] = headerOf({ secret: "whsec_other" }).split(",");
  expect(open(withSignature([time, other, signature, "v0=00"].join(","))).id).toBe("evt_1");
  expect(opener({ scheme: "stripe", secret: ["whsec_other", PROVIDER_SECRET] })(fromStripe(EVENT)).id).toBe("evt_1");
});

test.each([
  ["another secret", fromStripe(EVENT, { secret: "whsec_other" })],
  ["the same JSON in other bytes", { ...fromStripe(EVENT), body: JSON.stringify(EVENT, null, 1) }],
  ["a signature of the scheme v0", fromStripe(EVENT, { scheme: "v0" })],
  ["a fresh time ahead of an old signature", withSignature(`t=${NOW / 1000},${headerOf({ at: NOW - 900_000 })}`)],
  ["a fresh time behind an old signature", withSignature(`${headerOf({ at: NOW - 900_000 })},t=${NOW / 1000}`)],
  ["no time", withSignature(headerOf().split(",")[1])],
  ["no header", { ...fromStripe(EVENT), headers: {} }],
])("%s is refused", (_name, request) => {
  expect(() => open(request)).toThrow(refusal("invalid_signature"));
});

test.each([[{}], [{ id: "" }], [{ id: 5 }], [[]]])("the body %j is no event", (body) => {
  expect(() => open(fromStripe(body))).toThrow(refusal("malformed_request", /no id/));
});

test("an API key in place of the signing secret is a config error", () => {
  expect(() => opener({ scheme: "stripe", secret: "sk_test_x" })).toThrow(refusal("invalid_config", /API key/));
});
