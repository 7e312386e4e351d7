import { describe, expect, it } from "vitest";
import { agentGraph, calls, QUESTION, startAgent } from "../support/agent.ts";
import { HOUR } from "../support/clock.ts";
import { refusal } from "../support/engine.ts";
import { refundTool } from "../support/graphs.ts";
import { startMailServer } from "../support/mail-server.ts";
import { browser, mailing, PUBLIC_URL } from "../support/notices.ts";

const APPROVE = { decision: "approve" };
const END = "2030-02-01T00:00Z";
const readers = (mail) => mail.take().map((line) => line.split(":")[0]);
const floor = (rule) => ({
  tools: { refund: refundTool({ approval: { role: "manager", when: "amount > 100", ...rule } }).tool },
});
const away = {
  users: { mia: ["manager"], aid: [] },
  before: ({ manager }) => manager.delegations.create({ to: "aid", end: END }),
};

describe("a delegate", () => {
  it("whom the floor would not count is not asked, and cannot keep others out with a claim", async () => {
    const { app, mail, request } = await mailing({ ...away, config: floor({}) });
    expect(readers(mail)).toEqual(["mia"]);
    expect((await refusal(app.as("aid").approvals.claim(request.id))).code).toBe("not_eligible");
  });

  it("whom it counts is asked, and is told why if it stops counting them", async () => {
    const { app, mail, open, linkOf } = await mailing({ ...away, config: floor({ allowDelegation: true }) });
    expect(readers(mail)).toEqual(["aid", "mia"]);
    expect((await open(linkOf("aid"))).hasForm).toBe(true);
    const stricter = await app.restart(floor({}));
    expect(await browser(stricter.engine).open(linkOf("aid"))).toMatchObject({
      hasForm: false,
      text: expect.stringContaining("does not let you approve this as a delegate"),
    });
  });

  it("of the claimer decides for them by link, even if they have a right of their own", async () => {
    const { app, request, open, linkOf } = await mailing({ users: { mia: ["manager"], max: ["manager"] } });
    await app.manager.approvals.claim(request.id);
    await app.manager.delegations.create({ to: "max", end: END });
    const page = await open(linkOf("max"));
    expect(page.text).toContain("You decide as max, on behalf of mia.");
    expect((await page.submit(APPROVE)).text).toContain("This request was approved");
  });
});

it("a reminder says who has claimed the request", async () => {
  const { app, mail, request } = await mailing({ gate: { remind: "1h" } });
  await app.manager.approvals.claim(request.id);
  await app.pass(HOUR);
  expect(mail.mails.at(-1).text).toContain("Claimed by: mia");
});

it("a reassignment that ends a flag asks its people once", async () => {
  const { app, mail, request } = await mailing({ users: { mia: ["manager"] }, gate: { users: ["gone"] } });
  await app.as("olga", "operator").approvals.reassign(request.id, { users: ["mia"] });
  await app.engine.settle();
  expect(readers(mail)).toEqual(["mia"]);
});

it("a user whose address started the run is not asked", async () => {
  const { app, mail } = await mailing({ users: { mia: ["manager"], max: ["manager"] } });
  mail.take();
  const input = { orderId: "A2", amount: 250 };
  await app.settled(await app.as("mia@example.com", "requester").runs.start({ graph: "refund", input }));
  expect(readers(mail)).toEqual(["max"]);
});

it("a model's question is answered through its link", async () => {
  const mail = await startMailServer();
  const { app, server, told } = await startAgent({ channels: { mail: mail.channel }, publicUrl: PUBLIC_URL });
  await app.admin.users.create({ id: "root", roles: ["admin"], email: "root@example.com" });
  server.reply(calls(["ask_human", { question: "Which order?" }]), "ok");
  await app.run(agentGraph({ tools: ["ask_human"] }), QUESTION);
  const page = await browser(app.engine).open(mail.mails[0].link);
  expect(page.html).toContain('value="respond">Answer<');
  await page.submit({ decision: "respond", comment: "A1" });
  await app.engine.settle();
  expect(told()).toEqual([["call_1", "A1"]]);
});

it("history shows each address to which a user's links have gone", async () => {
  const { app } = await mailing();
  await app.admin.users.update("mia", { email: "root@example.com" });
  await app.admin.users.update("mia", { email: "mia@example.com" });
  const addresses = [];
  for await (const { details } of app.engine.exportAudit())
    if (details.subject === "mia") addresses.push(details.email);
  expect(addresses).toEqual(["mia@example.com", "root@example.com", "mia@example.com"]);
});
