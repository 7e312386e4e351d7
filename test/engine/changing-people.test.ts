import Database from "libsql";
import { expect, test } from "vitest";
import { refusal, startEngine } from "../support/engine.ts";
import { PAY_ARGS, refundGraph, refundTool } from "../support/graphs.ts";

const ORDER = { orderId: "A1", amount: 250 };

async function waiting(gate, tool = {}) {
  const app = await startEngine({ tools: { refund: refundTool(tool).tool } });
  for (const id of ["mia", "max", "moe"]) await app.admin.users.create({ id, roles: ["manager"] });
  const run = await app.run(refundGraph({ gate }), ORDER);
  const [{ id }] = await app.pending(run);
  return {
    ...app,
    run,
    id,
    read: () => app.admin.approvals.get(id),
    as: (user, role = "manager") => app.as(user, role),
  };
}

test("a claim ends when a lapsed vote sends the request back to an earlier stage", async () => {
  const { run, id, as, admin, decide, read } = await waiting({
    role: undefined,
    stages: [{ role: "manager" }, { role: "finance" }],
  });
  await decide(run, as("mia"));
  await as("fay", "finance").approvals.claim(id);
  await admin.users.update("mia", { disabled: true });
  expect(await read()).toMatchObject({ stage: 0, claimedBy: null });
  await decide(run, as("max"));
  expect((await decide(run, as("fay", "finance"))).outcome).toBe("paid");
});

test("a vote does not count if its author was disabled by a process that died before it could lapse the vote", async () => {
  const { run, as, file, decide, read } = await waiting({ quorum: 2 });
  await decide(run, as("mia"));
  const db = new Database(file);
  db.exec("UPDATE users SET record = json_set(record, '$.disabled', json('true')) WHERE id = 'mia'");
  db.close();
  expect((await decide(run, as("max"))).status).toBe("paused");
  expect((await read()).decisions).toMatchObject([{ user: "mia", voided: true }, { user: "max" }]);
});

test("after a reassignment, one rejection of two does not end a request that the rest can still approve", async () => {
  const { run, id, as, admin, decide } = await waiting({ quorum: 2, rejections: 2 });
  await decide(run, as("mia"));
  await admin.approvals.reassign(id, { users: ["max", "moe"] });
  expect((await decide(run, as("max"), "reject")).status).toBe("paused");
  expect((await decide(run, as("moe"))).outcome).toBe("paid");
});

test("other people's delegations cannot crowd one out", async () => {
  const { run, as, decide } = await waiting(
    {},
    { approval: { role: "manager", when: "amount > 100", allowDelegation: true } },
  );
  await as("mia").delegations.create({ to: "dee", end: "2030-06-01T00:00Z" });
  const crowd = (user) => as(user, "none").delegations.create({ to: "dee", end: "2030-02-01T00:00Z" });
  for (let count = 0; count < 220; count++) await crowd(`u${count % 11}`);
  expect((await refusal(crowd("u0"))).message).toContain("20 delegations");
  expect((await decide(run, as("dee", "none"))).outcome).toBe("paid");
});

test("a retry asks for a comment as its gate did", async () => {
  const failing = { run: () => Promise.reject(new Error("declined")) };
  const { run, as, admin, decide, pending } = await waiting({ requireComment: true }, failing);
  await decide(run, as("mia"), { decision: "approve", comment: "Fine" });
  await admin.runs.retry(run.id);
  expect((await pending(run))[0].needsComment).toEqual(["approve", "reject"]);
});

test("a covered call may read the requester's manager, who is fixed when the run starts", async () => {
  const { admin } = await waiting({});
  const args = { ...PAY_ARGS, orderId: "For {{ run.requesterManager }}" };
  expect((await admin.graphs.validate(refundGraph({ pay: { args } }))).diagnostics).toEqual([]);
});
