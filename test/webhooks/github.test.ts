import { expect, test } from "vitest";
import { form, fromGithub, PROVIDER_SECRET } from "../support/providers.ts";
import { opener, refusal, withHeaders } from "./support.ts";

const open = opener({ scheme: "github" });
const ISSUE = { action: "opened", issue: { number: 7, title: "Zoë + 100% ☃" } };
const PING = { zen: "Be brief.", hook_id: 1, hook: {} };

test("JSON and a form's payload field give the same event", async () => {
  const event = open(await fromGithub(ISSUE));
  expect(event.input).toEqual(ISSUE);
  expect(open(await fromGithub(form({ payload: JSON.stringify(ISSUE) })))).toEqual(event);
});

test("the example in GitHub's documentation passes the signature check", () => {
  const signature = "sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17";
  const request = { body: "Hello, World!", headers: { "x-hub-signature-256": signature } };
  const openExample = opener({ scheme: "github", secret: "It's a Secret to Everybody" });
  expect(() => openExample(request)).toThrow(refusal("malformed_request"));
});

test("the id follows the signed body, and no header", async () => {
  const request = await fromGithub(ISSUE);
  const relabelled = withHeaders(request, { "x-github-delivery": "guid-2", "x-github-event": "push" });
  expect(open(relabelled).id).toBe(open(request).id);
  expect(open(await fromGithub({ ...ISSUE, action: "closed" })).id).not.toBe(open(request).id);
});

test("a Content-Type cannot turn text that a signed body quotes into the payload", async () => {
  const quoting = { issue: { title: `x=1&${form({ payload: '{"action":"closed"}' })}&` } };
  const request = await fromGithub(quoting, { headers: { "content-type": "application/x-www-form-urlencoded" } });
  expect(open(request).input).toEqual(quoting);
});

test("a ping is only answered, also as a form or under another event's name, and must be signed", async () => {
  const pong = { handshake: { status: 200, body: { runId: null } } };
  const headers = { "x-github-event": "ping" };
  expect(open(await fromGithub(PING, { headers }))).toEqual(pong);
  expect(open(await fromGithub(form({ payload: JSON.stringify(PING) }), { headers }))).toEqual(pong);
  expect(open(await fromGithub(PING))).toEqual(pong);
  expect(() => open({ body: JSON.stringify(PING), headers })).toThrow(refusal("invalid_signature"));
});

test("another secret, other bytes and a SHA-1 signature are refused", async () => {
  const request = await fromGithub(ISSUE);
  for (const bad of [
    await fromGithub(ISSUE, { secret: "another" }),
    { ...request, body: `${request.body}\n` },
    withHeaders(request, { "x-hub-signature-256": request.headers["x-hub-signature-256"].slice("sha256=".length) }),
    { ...request, headers: { "x-hub-signature": `sha1=${"0".repeat(40)}` } },
  ]) {
    expect(() => open(bad)).toThrow(refusal("invalid_signature"));
  }
});

test("an old and a new secret give the same id", async () => {
  const rotating = opener({ scheme: "github", secret: ["néw", PROVIDER_SECRET] });
  expect(rotating(await fromGithub(ISSUE, { secret: "néw" }))).toEqual(rotating(await fromGithub(ISSUE)));
});

test("two payload fields are refused", async () => {
  const request = await fromGithub("payload=%7B%7D&payload=%7B%7D");
  expect(() => open(request)).toThrow(refusal("malformed_request", /more than one payload/));
});

test("a secret with a line break at its end is a config error", () => {
  expect(() => opener({ scheme: "github", secret: "abc\n" })).toThrow(refusal("invalid_config", /shop.secret: .*line/));
});
