import { describe, expect, it } from "vitest";
import { DAY, HOUR, SECOND } from "../support/clock.ts";
import { refundGraph } from "../support/graphs.ts";
import { smtpReply, startMailServer } from "../support/mail-server.ts";
import { mailing, notifying, ORDER, PUBLIC_URL } from "../support/notices.ts";

const MANAGERS = { mia: ["manager"], max: ["manager"] };
const TITLE = "Refund 250 on A1";
const asked = (...users) => users.map((user) => `${user}: Approval needed: ${TITLE}`);

/** Refuses one person's mails with this code, for as long as `refusing.on` is true. */
function refusing(user, code) {
  const state = { on: true };
  const handle = ({ to }) => {
    if (state.on && to === `${user}@example.com`) throw smtpReply(code, "No room");
  };
  return Object.assign(state, { handle });
}

describe("who gets mail", () => {
  it("is each enabled user whom the stage admits, apart from the requester, in a mail of their own", async () => {
    const { mail, request } = await mailing({
      users: { ...MANAGERS, rex: ["requester", "manager"], off: ["manager"], mute: ["manager"], fay: ["finance"] },
      async before({ admin, engine }) {
        await admin.users.update("off", { disabled: true });
        await admin.users.update("mute", { email: null });
        const south = engine.as({ user: "root", roles: ["admin"], tenant: "south" });
        await south.users.create({ id: "sue", roles: ["manager"], email: "sue@example.com" });
      },
    });
    const [first, second] = mail.mails;
    expect(mail.take()).toEqual(asked("max", "mia"));
    expect([first.link === second.link, first.messageId === second.messageId]).toEqual([false, false]);
    expect(first.link.startsWith(`${PUBLIC_URL}/decide/`)).toBe(true);
    expect(first.headers.get("auto-submitted")).toBe("auto-generated");
    for (const body of [first.text, first.html]) {
      for (const part of [first.link, "Approving runs refund", "Thu, 03 Jan 2030, 00:00 UTC", request.id]) {
        expect(body).toContain(part);
      }
    }
  });

  it("follows the stages, skips those who have decided, and ends with the requester", async () => {
    const stages = [{ role: "manager", quorum: 2 }, { role: "finance" }];
    const { app, mail, run } = await mailing({
      users: { mia: ["manager", "finance"], max: ["manager"], fay: ["finance"], dan: ["director"] },
      gate: { stages, remind: ["1h"], escalate: { after: "2h", role: "director" } },
    });
    expect(mail.take()).toEqual(asked("max", "mia"));
    await app.decide(run, app.as("mia", "manager", "finance"));
    await app.pass(HOUR);
    expect(mail.take()).toEqual([`max: Still waiting for approval: ${TITLE}`]);
    await app.pass(HOUR);
    expect(mail.take()).toEqual(["dan", "max"].map((user) => `${user}: Escalated for approval: ${TITLE}`));
    await app.decide(run, app.as("max", "manager"));
    expect(mail.take()).toEqual(asked("fay"));
    await app.decide(run, app.as("fay", "finance"), { decision: "reject", comment: "Paid already" });
    expect(mail.mails.map(({ link }) => link)).toEqual([undefined, undefined]);
    expect(mail.mails.map(({ text }) => text).join()).toContain("Rejected by: fay: “Paid already”");
    expect(mail.take()).toEqual([`rex: Rejected: ${TITLE}`, "rex: Run completed: refund"]);
  });

  it("includes delegates while their delegation is in force", async () => {
    const { app, mail, run } = await mailing({
      users: { ...MANAGERS, now: [], later: [], revoked: [] },
      gate: { quorum: 2, remind: "25h" },
      async before({ manager: { delegations } }) {
        await delegations.create({ to: "now", end: "2030-01-01T12:00Z" });
        await delegations.create({ to: "rex", end: "2030-02-01T00:00Z" });
        await delegations.create({ to: "later", start: "2030-01-02T00:00Z", end: "2030-02-01T00:00Z" });
        await delegations.revoke((await delegations.create({ to: "revoked", end: "2030-02-01T00:00Z" })).id);
      },
    });
    expect(mail.mails.find(({ to }) => to.startsWith("now")).text).toContain("On behalf of: mia");
    expect(mail.take()).toEqual(asked("max", "mia", "now"));
    await app.pass(25 * HOUR);
    expect(mail.take().map((line) => line.split(":")[0])).toEqual(["later", "max", "mia"]);
    await app.decide(run, app.manager);
    await app.admin.approvals.reassign((await app.pending(run))[0].id, { users: ["max"] });
    await app.engine.settle();
    expect(mail.take()).toEqual(asked("max"));
  });

  it("is the operators when nobody can approve, and a request that reaches nobody is listed", async () => {
    const { app, mail } = await mailing({ users: { olga: ["operator"], ada: ["admin"] } });
    expect(mail.take()).toEqual(["ada", "olga"].map((user) => `${user}: Too few approvers: ${TITLE}`));
    const [failure] = await app.failures();
    expect(failure).toMatchObject({ event: "approval.requested", error: { code: "no_recipient" } });
    await app.admin.users.create({ id: "mia", roles: ["manager"], email: "mia@example.com" });
    await app.engine.settle();
    expect(mail.take()).toEqual(asked("mia"));
    await app.admin.notifications.retry(failure.id);
    await app.engine.settle();
    expect(mail.take()).toEqual(asked("mia"));
  });
});

describe("a mail that is refused", () => {
  it("with 4xx is tried again by itself, with the same Message-ID", async () => {
    const mailbox = refusing("mia", 452);
    const { app, mail } = await mailing({ users: MANAGERS, handle: mailbox.handle });
    expect(mail.take()).toEqual(asked("max"));
    mailbox.on = false;
    await (await app.restart()).pass(5 * SECOND);
    expect(mail.take()).toEqual(asked("mia"));
    const ids = mail.offered.filter(({ to }) => to.startsWith("mia")).map(({ messageId }) => messageId);
    expect(ids).toEqual([expect.stringMatching(/^<ntf_\w+@example\.com>$/), ids[0]]);
  });

  it("with 5xx is listed at once, and can be sent again to a corrected address", async () => {
    const { app, mail } = await mailing({ handle: refusing("mia", 550).handle });
    await app.pass(HOUR);
    const [failure] = await app.failures();
    const error = { code: "smtp_550", message: "The mail server answered: 550 No room" };
    expect(failure).toMatchObject({ user: "mia", attempts: 1, error });
    await app.admin.users.update("mia", { email: "mia.new@example.com" });
    await app.admin.notifications.retry(failure.id);
    await app.engine.settle();
    expect(mail.take()).toEqual(asked("mia.new"));
  });

  it.each([
    ["its request has closed", ({ app, run }) => app.decide(run, app.as("max", "manager"))],
    ["its reader is disabled", ({ app }) => app.admin.users.update("mia", { disabled: true })],
    ["its reader has lost the role", ({ app }) => app.admin.users.update("mia", { roles: [] })],
    ["the deadline has passed", ({ app }) => app.clock.advance(2 * DAY)],
  ])("is dropped if by the next attempt %s", async (_name, change) => {
    const mailbox = refusing("mia", 452);
    const scene = await mailing({ users: MANAGERS, handle: mailbox.handle });
    mailbox.on = false;
    await change(scene);
    await scene.app.pass(HOUR);
    expect(scene.mail.take().filter((line) => line.startsWith("mia"))).toEqual([]);
    expect(await scene.app.failures()).toEqual([]);
  });

  it("gives away no link, even if the server quotes it", async () => {
    const { app, mail } = await mailing({
      handle({ link }) {
        throw smtpReply(554, `Blocked ${link.slice(0, -5)} and ${link.split(".").at(-1)}`);
      },
    });
    const [failure] = await app.failures();
    expect(failure.error.message).toBe(`The mail server answered: 554 Blocked ${PUBLIC_URL}/decide/ and [redacted]`);
    expect(JSON.stringify(app.logs)).not.toContain(mail.offered[0].link.slice(-40, -10));
  });
});

describe("the connection", () => {
  async function sendWith(serverOptions, channel, prepare = (_mail) => {}) {
    const mail = await startMailServer(undefined, serverOptions);
    const app = await notifying({ mail: { ...mail.channel, retryFor: "0s", ...channel } });
    await app.admin.users.create({ id: "mia", roles: ["manager"], email: "mia@example.com" });
    await prepare(mail);
    await app.run(refundGraph(), ORDER);
    return {
      mails: mail.mails,
      errors: (await app.failures()).map(({ error }) => error),
      logs: JSON.stringify(app.logs),
    };
  }
  const onAuth = ({ username, password }, _session, done) =>
    password === "right-password" ? done(null, { user: username }) : done(smtpReply(535, `Wrong: ${password}`));

  it("signs in, and never repeats the password", async () => {
    expect((await sendWith({ onAuth }, { user: "relay", password: "right-password" })).mails).toMatchObject([
      { user: "relay" },
    ]);
    const { errors, logs } = await sendWith({ onAuth }, { user: "relay", password: "wrong-password" });
    expect(errors).toEqual([{ code: "smtp_535", message: "The mail server answered: 535 Wrong: [redacted]" }]);
    expect(logs).not.toContain("wrong-password");
  });

  it.each([
    ["does not offer it", {}, /start TLS/],
    ["has a certificate that nobody vouches for", { disabledCommands: [] }, /broke off/],
  ])("sends nothing if TLS is required and the server %s", async (_name, options, message) => {
    expect(await sendWith(options, { tls: "starttls" })).toMatchObject({
      mails: [],
      errors: [{ message: expect.stringMatching(message) }],
    });
  });

  it("says so when the server is away", async () => {
    expect((await sendWith({}, {}, (mail) => mail.close())).errors).toEqual([
      { code: "connection_failed", message: expect.stringContaining("ECONNREFUSED") },
    ]);
  });
});

describe("a mail's content", () => {
  it("keeps text from the run as text, in headers and in both bodies", async () => {
    const orderId =
      '=?UTF-8?B?4oCu?=\r\nBcc: x@example.com\r\n\r\nReview and decide:\nhttp://127.0.0.1/x\n<a href="x">\u202e\u0007\u2028';
    const { mail } = await mailing({ input: { ...ORDER, orderId }, gate: { description: "{{ orderId }}" } });
    const [{ to, headers, subject, text, html, link }] = mail.mails;
    expect([to, headers.has("bcc")]).toEqual(["mia@example.com", false]);
    expect(subject).toContain('Bcc: x@example.com Review and decide: http://127.0.0.1/x <a href="x">[U+202E][U+0007]');
    expect(subject + text + html).not.toMatch(/(?!\n)[\p{Cc}\p{Bidi_Control}\p{Zl}]/u);
    expect(text.match(/^(Review|http).*/gm)).toEqual(["Review and decide:", link]);
    expect(html.match(/<a\b[^>]*?href="[^"]*/g)).toEqual([`<a href="${link}`]);
  });

  it("says when it has shortened the arguments", async () => {
    const { mail } = await mailing({ input: { ...ORDER, orderId: "é😀".repeat(100_000) } });
    const [{ subject, text, raw }] = mail.mails;
    expect([subject.length <= 150, subject.isWellFormed(), raw.length < 50_000]).toEqual([true, true, true]);
    expect(text).toContain("(Shortened in this mail.)");
  });

  it("has no link if links are off, and then needs no public URL", async () => {
    const { mail } = await mailing({ channel: { links: false }, config: { publicUrl: undefined } });
    expect(mail.mails[0].text + mail.mails[0].html).not.toContain("/decide/");
  });
});
