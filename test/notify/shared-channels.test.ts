import { Webhook } from "standardwebhooks";
import { describe, expect, it } from "vitest";
import { createEngine } from "../../src/index.ts";
import { manualClock, SECOND } from "../support/clock.ts";
import { refusal } from "../support/engine.ts";
import { refundGraph } from "../support/graphs.ts";
import { startMailServer } from "../support/mail-server.ts";
import { notifying, ORDER, startReceiver } from "../support/notices.ts";
import { WEBHOOK_SECRET } from "../support/webhook.ts";

const slackAt = ({ channel }) => ({ type: "slack", url: channel.url });

describe("an outgoing webhook", () => {
  it("is verified by the Standard Webhooks library, with each of its secrets", async () => {
    const hook = await startReceiver();
    const secrets = [`whsec_${btoa("the next secret, for the tests only")}`, WEBHOOK_SECRET];
    const clock = manualClock(Date.now());
    const app = await notifying({ hook: { ...hook.channel, secret: secrets } }, { clock });
    const run = await app.run(refundGraph(), { ...ORDER, orderId: "żółć 😀 \ud800" });
    const [{ body, headers, url }] = hook.requests;
    for (const secret of secrets) {
      expect(new Webhook(secret).verify(body, headers)).toEqual({
        type: "approval.requested",
        timestamp: run.createdAt,
        data: {
          tenant: "default",
          run: expect.objectContaining({ id: run.id, status: "paused" }),
          request: (await app.pending(run))[0],
        },
      });
    }
    expect(() => new Webhook(`whsec_${btoa("another")}`).verify(body, headers)).toThrow();
    expect([headers["content-type"], hook.url + url]).toEqual(["application/json", hook.channel.url]);
  });

  it("is signed anew for each attempt, and follows no redirect", async () => {
    const hook = await startReceiver((_request, response) => response.writeHead(307, { location: "/elsewhere" }).end());
    const app = await notifying({ hook: hook.channel });
    await app.run(refundGraph(), ORDER);
    await app.pass(600 * SECOND);
    const [first, { headers, body }] = hook.requests;
    expect(hook.requests.map(({ url }) => url)).toEqual([first.url, first.url]);
    const signature = new Webhook(WEBHOOK_SECRET).sign(first.headers["webhook-id"], new Date(app.clock.now()), body);
    expect(headers["webhook-signature"]).toBe(signature);
  });
});

describe("Slack", () => {
  it("gets text from the run only as escaped plain text, within its limits", async () => {
    const slack = await startReceiver();
    const app = await notifying({ slack: slackAt(slack) });
    const text = `<!channel> @here <http://127.0.0.1/|Approve> *now*\u202e\u001b\n${"&".repeat(900)}`;
    const run = await app.run(refundGraph(), { ...ORDER, orderId: text });
    await app.decide(run, app.manager, { decision: "reject", comment: text });

    const messages = slack.bodies();
    expect(messages.map(({ text }) => text)).toEqual([
      "Approval needed: refund",
      "Rejected: refund",
      "Run completed: refund",
    ]);
    const texts = messages.flatMap(({ blocks }) => blocks.flatMap((block) => block.elements ?? block.text));
    for (const { type, text } of texts) {
      expect([type, text.length > 0 && text.length <= 3000]).toEqual(["plain_text", true]);
      expect(text).not.toMatch(/[<>\p{Cc}\p{Bidi_Control}]|&(?!amp;|lt;|gt;)/u);
    }
    expect(texts[1].text).toContain(
      "&lt;!channel&gt; @here &lt;http://127.0.0.1/|Approve&gt; *now*[U+202E][U+001B] &amp;",
    );
  });

  it("is tried again after 429 and 5xx, and not after another refusal", async () => {
    const answers = [
      [429, "rate_limited"],
      [500, "rollup_error"],
      [410, "channel_is_archived"],
    ];
    const slack = await startReceiver((_request, response) => {
      const [status, body] = answers.shift();
      response.writeHead(status).end(body);
    });
    const app = await notifying({ slack: slackAt(slack) });
    await app.run(refundGraph(), ORDER);
    for (let round = 0; round < 4; round++) await app.pass(60 * SECOND);
    const error = { code: "http_410", message: "Slack answered 410 (channel_is_archived)." };
    expect(await app.failures()).toMatchObject([{ attempts: 3, error }]);
  });
});

it("shared channels carry no personal link", async () => {
  const [mail, hook] = [await startMailServer(), await startReceiver()];
  const app = await notifying({ mail: mail.channel, hook: hook.channel, slack: slackAt(hook) });
  await app.admin.users.create({ id: "mia", roles: ["manager"], email: "mia@example.com" });
  await app.run(refundGraph(), ORDER);
  expect([mail.mails.length, hook.requests.length]).toEqual([1, 2]);
  expect(JSON.stringify(hook.requests)).not.toMatch(/decide\/|token"|example\.com/);
});

it("a secret URL reaches no log and no list, whether it is quoted back or cannot be reached", async () => {
  const echo = await startReceiver(({ url }, response) => response.writeHead(404).end(`Cannot POST ${url}`));
  const gone = await startReceiver();
  await gone.close();
  const channels = { a: echo.channel, b: slackAt(echo), c: gone.channel, d: slackAt(gone) };
  const app = await notifying(channels);
  await app.run(refundGraph({ gate: { expiresIn: "9d" } }), ORDER);
  await app.pass(86_400 * SECOND);
  const failures = await app.failures();
  expect(failures.map(({ error }) => error.code)).toEqual([
    "http_404",
    "http_404",
    "connection_failed",
    "connection_failed",
  ]);
  expect(JSON.stringify([failures, app.logs])).not.toMatch(/secret-|127\.0\.0\.1|whsec/);
});

describe("a channel's config", () => {
  const hook = { type: "webhook", url: "http://127.0.0.1:9/", secret: WEBHOOK_SECRET };
  const mail = { type: "email", host: "127.0.0.1", port: 9, from: "a@example.com", links: false };

  it.each([
    [{ type: "sms" }, /channels\.c\.type: .*"email", "slack" or "webhook"/],
    [{ ...hook, events: ["approval.requestd"] }, /events\[0\].*Did you mean "approval.requested"/],
    [{ ...hook, tenant: undefined }, /c\.tenant: is undefined/],
    [{ ...hook, graphs: undefined }, /c\.graphs: is undefined/],
    [{ ...hook, events: [] }, /c\.events: name at least one/],
    [{ ...hook, secret: undefined }, /c\.secret: this secret is not set/],
    [{ ...hook, secret: "hidden words!" }, /c\.secret: expected "whsec_"/],
    [{ ...hook, url: "http://u:hidden@127.0.0.1/" }, /c\.url: expected an http or https URL/],
    [{ type: "slack", url: "hidden" }, /c\.url: expected an http or https URL/],
    [{ type: "slack", url: { env: "NO_SUCH_VARIABLE" } }, /NO_SUCH_VARIABLE is not set/],
    [{ ...mail, links: true }, /Set config\.publicUrl/],
    [{ ...mail, from: "a@example.com, b@example.com" }, /c\.from: expected one address/],
    [{ ...mail, user: "u" }, /both user and password/],
    [{ ...mail, user: undefined, password: undefined }, /c\.user: this secret is not set/],
  ])("%j is refused at the start", async (c, message) => {
    const error = await refusal(createEngine({ db: ":memory:", channels: { c } }));
    expect([error.code, error.message]).toEqual(["invalid_config", expect.stringMatching(message)]);
    expect(error.message).not.toContain("hidden");
  });
});
