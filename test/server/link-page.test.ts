import { hash } from "node:crypto";
import { describe, expect, it } from "vitest";
import { DAY, HOUR } from "../support/clock.ts";
import { browser, mailing, ORDER } from "../support/notices.ts";

const APPROVE = { decision: "approve" };
const MANAGERS = { mia: ["manager"], max: ["manager"] };

describe("the page", () => {
  it("shows what would run, the stage, the deadline and earlier comments", async () => {
    const stages = [{ role: "lead" }, { role: "finance", when: "false" }, { role: "manager", label: "Sign-off" }];
    const args = { amount: "{{ amount }}", text: "250", to: { iban: "X1", lines: [1.5, null, ""] }, none: [] };
    const { app, run, open, linkOf } = await mailing({
      users: { lea: ["lead"], ...MANAGERS },
      gate: { stages },
      pay: { args },
    });
    await app.decide(run, app.as("lea", "lead"), { ...APPROVE, comment: "Checked the order" });
    const { status, text, html } = await open(linkOf("mia"));
    expect(status).toBe(200);
    expect(text).toContain("Stage 2 of 2: Sign-off Needs 1 person with the role manager");
    expect(text).toContain("Deadline Thu, 03 Jan 2030, 00:00 UTC (in 48 hours)");
    expect(text).toContain("What would run refund amount 250 text 250 to iban X1 lines 1.5 null none []");
    expect(html).toMatch(/class="value">250<.*class="value text"><bdi>250</s);
    expect(text).toMatch(/Approved by lea .* Checked the order/);
  });

  it("shows an editable field apart only if no call shows it", async () => {
    const { open, linkOf } = await mailing({
      gate: { editable: ["amount", "orderId"] },
      pay: { args: { amount: "{{ amount }}" } },
    });
    expect((await open(linkOf("mia"))).text).toContain("refund amount 250 Fields under review orderId A1 Comment");
  });

  it("keeps text from the run as text, shows what is hidden in it, and shortens nothing", async () => {
    const orderId = `</textarea><script>x</script>"><img src=x>\u202e\u200b\u0000${"y".repeat(100_000)}end`;
    const { open, linkOf } = await mailing({ input: { ...ORDER, orderId }, gate: { description: "{{ orderId }}" } });
    const { html } = await open(linkOf("mia"));
    expect(html).not.toMatch(/<script|<img|(?!\n)[\p{Cc}\p{Cf}]/u);
    expect(html).toContain(`<mark>U+202E</mark><mark>U+200B</mark>\\u0000${"y".repeat(100_000)}end`);
  });

  it("refuses a form that is not UTF-8, and does not record a garbled comment", async () => {
    const { app, run, open, linkOf } = await mailing();
    const [{ digest }] = await app.pending(run);
    const body = `decision=approve&digest=${digest}&comment=Zo%EB`;
    expect((await open(linkOf("mia"), { method: "POST", body })).status).toBe(400);
    expect(await app.pending(run)).toMatchObject([{ decisions: [] }]);
  });

  it("cannot be cached, framed or scripted, and sends no referrer, whatever its status", async () => {
    const { open, linkOf } = await mailing();
    const page = await open(linkOf("mia"));
    for (const { headers, html } of [page, await open(`${linkOf("mia")}x`), await page.submit({ digest: "" })]) {
      const style = hash("sha256", /<style>(.*)<\/style>/s.exec(html)[1], "base64");
      expect(Object.fromEntries(headers)).toMatchObject({
        "content-security-policy": `default-src 'none'; style-src 'sha256-${style}'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'`,
        "referrer-policy": "no-referrer",
        "cache-control": "no-store",
        "x-frame-options": "DENY",
      });
    }
  });
});

describe("its form", () => {
  it("decides as the link's owner, with their roles as they are then, and then shows the outcome", async () => {
    const { app, request, open, linkOf, mail } = await mailing({ users: MANAGERS });
    const [page, other] = [await open(linkOf("mia")), await open(linkOf("max"))];
    await app.admin.users.update("mia", { roles: ["manager", "finance"] });
    const outcome = await page.submit({ ...APPROVE, comment: "Fine,\r\nżółć " });
    expect(outcome).toMatchObject({
      status: 200,
      hasForm: false,
      text: expect.stringContaining("This request was approved"),
    });
    const credential = `link:${/^<(.*)@/.exec(mail.mails.find(({ link }) => link === linkOf("mia")).messageId)[1]}`;
    expect((await app.admin.approvals.get(request.id)).decisions).toMatchObject([
      { user: "mia", roles: ["manager", "finance"], comment: "Fine,\nżółć", credential },
    ]);

    expect((await page.submit(APPROVE)).text).not.toContain("not recorded");
    const late = await other.submit({ decision: "reject" });
    expect([late.status, late.text]).toEqual([
      409,
      expect.stringMatching(/not recorded.*was approved.*Approved by mia/),
    ]);
    await app.engine.settle();
    expect(app.calls).toHaveLength(1);
    const logged = JSON.stringify(app.logs);
    expect(logged).toContain('"route":"/decide/{token}"');
    for (const part of linkOf("mia").split("/").at(-1).split(".")) expect(logged).not.toContain(part);
  });

  it("says when it is stale, and shows the new values with the comment kept", async () => {
    const { app, run, open, linkOf } = await mailing({ users: MANAGERS, gate: { quorum: 2 } });
    const page = await open(linkOf("mia"));
    await app.decide(run, app.as("max", "manager"), { ...APPROVE, edits: { amount: 9000 } });
    const stale = await page.submit({ ...APPROVE, comment: "<b>Mine</b>" });
    expect([stale.status, stale.text]).toEqual([409, expect.stringMatching(/has changed since.*amount 9000/)]);
    expect(stale.html).toContain("&lt;b&gt;Mine&lt;/b&gt;</textarea>");
    expect(app.calls).toEqual([]);
    await stale.submit(APPROVE);
    await app.engine.settle();
    expect(app.calls.map(({ args }) => args.amount)).toEqual([9000]);
  });

  it("decides nothing without the digest, a decision or a comment that the gate demands", async () => {
    const { app, request, open, linkOf } = await mailing({ gate: { requireComment: "reject" } });
    const page = await open(linkOf("mia"));
    expect(page.text).toContain("Comment (needed to reject)");
    const answers = [
      await open(linkOf("mia"), { method: "POST", body: "decision=approve" }),
      await open(linkOf("mia"), { method: "POST" }),
      await page.submit({ decision: "reject", comment: " " }),
    ];
    expect(answers.map(({ status }) => status)).toEqual([409, 422, 422]);
    expect(answers[2]).toMatchObject({ hasForm: true, text: expect.stringContaining("needs a comment") });
    expect((await app.admin.approvals.get(request.id)).decisions).toEqual([]);
  });

  it("lets a delegate decide on behalf, and tells the delegator", async () => {
    const { app, request, open, linkOf } = await mailing({
      users: { ...MANAGERS, del: ["manager"], aid: [] },
      gate: { role: undefined, users: ["mia", "max"], quorum: 2 },
      before: ({ manager }) => manager.delegations.create({ to: "del", end: "2030-02-01T00:00Z" }),
    });
    const page = await open(linkOf("del"));
    expect(page.text).toContain("You decide as del, on behalf of mia.");
    expect((await page.submit(APPROVE)).text).toContain("You have approved this. It is waiting for other people.");
    expect(await open(linkOf("mia"))).toMatchObject({
      hasForm: false,
      text: expect.stringContaining("del has approved this on your behalf"),
    });
    expect((await app.admin.approvals.get(request.id)).decisions).toMatchObject([{ onBehalfOf: { user: "mia" } }]);
  });

  it.each([
    ["has claimed", ({ app, request }) => app.as("max", "manager").approvals.claim(request.id)],
    ["was withdrawn", ({ app, run }) => app.admin.runs.cancel(run.id)],
    ["request expired", ({ app }) => app.pass(2 * DAY)],
  ])("gives way to a note that says %s", async (note, change) => {
    const scene = await mailing({ users: MANAGERS });
    const before = await scene.open(scene.linkOf("mia"));
    await change(scene);
    const shown = { hasForm: false, text: expect.stringContaining(note) };
    expect(await scene.open(scene.linkOf("mia"))).toMatchObject({ status: 200, ...shown });
    expect(await before.submit(APPROVE)).toMatchObject({ status: 409, ...shown });
  });
});

describe("a link", () => {
  it.each([
    ["it has expired", 410, ({ app }) => app.pass(HOUR)],
    ["its owner is disabled", 410, ({ app }) => app.admin.users.update("mia", { disabled: true })],
    ["its owner has another address", 410, ({ app }) => app.admin.users.update("mia", { email: "new@example.com" })],
    ["its owner has lost the role", 403, ({ app }) => app.admin.users.update("mia", { roles: [] })],
    [
      "the request is reassigned",
      403,
      ({ app, request }) => app.admin.approvals.reassign(request.id, { users: ["max"] }),
    ],
  ])("shows and decides nothing once %s", async (_name, status, change) => {
    const scene = await mailing({ users: MANAGERS, channel: { linksExpireIn: "1h" } });
    const page = await scene.open(scene.linkOf("mia"));
    await change(scene);
    for (const answer of [await scene.open(scene.linkOf("mia")), await page.submit(APPROVE)]) {
      expect([answer.status, answer.text.includes("Refund")]).toEqual([status, false]);
    }
    expect((await scene.app.admin.approvals.get(scene.request.id)).decisions).toEqual([]);
  });

  it("does not work if any of it is changed, nor as an API key", async () => {
    const { open, linkOf } = await mailing({ users: MANAGERS });
    const base = linkOf("mia").replace(/[^/]+$/, "");
    const [[body, signature], [otherBody]] = ["mia", "max"].map((user) => linkOf(user).slice(base.length).split("."));
    for (const token of [
      body,
      `${body}.`,
      `${otherBody}.${signature}`,
      `${body}.${signature}.`,
      `${body}.${signature}=`,
      "é%zz",
    ]) {
      expect((await open(base + token)).status, token).toBe(404);
    }
    const headers = { authorization: `Bearer ${body}.${signature}` };
    expect((await open(`${base}../v1/me`, { headers })).status).toBe(401);
  });

  it("works in another process until the audit key is rotated or links are taken away", async () => {
    const { app, mail, linkOf } = await mailing({ config: { auditKey: "old key" } });
    const statusWith = async (changes) => (await browser((await app.open(changes)).engine).open(linkOf("mia"))).status;
    expect(await statusWith({ worker: "none" })).toBe(200);
    expect(await statusWith({ channels: { mail: { ...mail.channel, links: false } } })).toBe(410);
    expect(await statusWith({ auditKey: ["new key", "old key"] })).toBe(404);
  });

  it("has a rate limit of its own", async () => {
    const { open, linkOf } = await mailing({ users: MANAGERS, config: { limits: { requestBurst: 1 } } });
    const answers = [await open(linkOf("mia")), await open(linkOf("mia")), await open(linkOf("max"))];
    expect(answers.map(({ status }) => status)).toEqual([200, 429, 200]);
    expect(answers[1].headers.get("retry-after")).toBe("1");
  });
});
