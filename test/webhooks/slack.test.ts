import { isValidSlackRequest } from "@slack/bolt";
import { expect, test } from "vitest";
import { form, fromSlack, START_OF_TIME as NOW, PROVIDER_SECRET } from "../support/providers.ts";
import { opener, refusal, withHeaders } from "./support.ts";

const open = opener({ scheme: "slack" });
const EVENT = { type: "event_callback", event_id: "Ev1", event: { type: "app_mention", text: "Zoë ☃" } };
const COMMAND = { command: "/refund", text: "A-1 & 5% + tax", user_id: "U1", trigger_id: "1.2.a" };
const EMPTY = { handshake: { status: 200, body: null } };

test.each([
  ["an event", true, fromSlack(EVENT)],
  ["a command", true, fromSlack(form(COMMAND))],
  ["one that is five minutes old", true, fromSlack(EVENT, { at: NOW - 300_000 })],
  ["an older one", false, fromSlack(EVENT, { at: NOW - 301_000 })],
  ["another secret", false, fromSlack(EVENT, { secret: "another" })],
  ["other bytes", false, { ...fromSlack(EVENT), body: JSON.stringify(EVENT, null, 1) }],
  ["a renewed time", false, withHeaders(fromSlack(EVENT), { "x-slack-request-timestamp": String(NOW / 1000 + 1) })],
  ["a short signature", false, withHeaders(fromSlack(EVENT), { "x-slack-signature": "v0=" })],
])("Slack's own verifier agrees on %s", (_name, isValid, request) => {
  const timestamp = Number(request.headers["x-slack-request-timestamp"]);
  const headers = { ...request.headers, "x-slack-request-timestamp": timestamp };
  const given = { signingSecret: PROVIDER_SECRET, body: request.body, headers, nowMilliseconds: NOW };
  expect(isValidSlackRequest(given)).toBe(isValid);
  if (isValid) expect(open(request).type).toBe("start");
  else expect(() => open(request)).toThrow(refusal("invalid_signature"));
});

test("a time too far ahead is refused too", () => {
  expect(() => open(fromSlack(EVENT, { at: NOW + 301_000 }))).toThrow(refusal("invalid_signature", /five minutes/));
});

test("an event keeps its id when it is retried, under any of the secrets", () => {
  const retry = fromSlack(EVENT, { secret: "new", at: NOW + 60_000, headers: { "x-slack-retry-num": "2" } });
  expect(opener({ scheme: "slack", secret: [PROVIDER_SECRET, "new"] })(retry).id).toBe("Ev1");
});

test("a command is a form and an interaction is in its payload field, and neither passes on the token", () => {
  expect(open(fromSlack(form({ token: "t", ...COMMAND })))).toEqual({ id: "1.2.a", type: "start", input: COMMAND });
  const click = { type: "block_actions", trigger_id: "1.2.b", user: { id: "U1" } };
  const request = fromSlack(form({ payload: JSON.stringify({ token: "t", ...click }) }));
  expect(open(request)).toEqual({ id: "1.2.b", type: "start", input: click });
});

test("a message without an id of its own is known by what was signed", () => {
  const closed = form({ payload: '{"type":"view_closed"}' });
  expect(open(fromSlack(closed), NOW + 5000).id).toBe(open(fromSlack(closed)).id);
  expect(open(fromSlack(closed, { at: NOW + 5000 })).id).not.toBe(open(fromSlack(closed)).id);
});

test("url_verification gets its challenge back only if it is signed", () => {
  const request = fromSlack({ type: "url_verification", token: "t", challenge: "abc" });
  expect(open(request)).toEqual({ handshake: { status: 200, body: { challenge: "abc" } } });
  expect(() => open({ ...request, headers: {} })).toThrow(refusal("invalid_signature"));
});

test("word of a rate limit is only answered", () => {
  expect(open(fromSlack({ type: "app_rate_limited", minute_rate_limited: 1 }))).toEqual(EMPTY);
});

test("ssl_check needs no signature, and nothing can come in with it", () => {
  expect(open({ body: "token=t&ssl_check=1", headers: {} })).toEqual(EMPTY);
  expect(open({ body: form({ ssl_check: "1", payload: JSON.stringify(EVENT) }), headers: {} })).toEqual(EMPTY);
  expect(() => open({ body: "ssl_check=10", headers: {} })).toThrow(refusal("invalid_signature"));
});

test("a message that only quotes ssl_check is not swallowed", () => {
  const text = "a=b&ssl_check=1&";
  expect(open(fromSlack({ ...EVENT, text })).input.text).toBe(text);
  expect(open(fromSlack(form({ ...COMMAND, text }))).input.text).toBe(text);
});
