import fc from "fast-check";
import { expect, it } from "vitest";
import { HOUR } from "../support/clock.ts";
import { startEngine } from "../support/engine.ts";
import { refundGraph, refundTool } from "../support/graphs.ts";

const ROLES = {
  rae: ["requester", "manager"],
  ann: ["manager"],
  bob: ["manager", "finance"],
  cy: ["finance"],
  di: ["manager", "lead"],
  ed: ["lead"],
  flo: [],
};
const person = fc.constantFrom(...Object.keys(ROLES));
const role = fc.constantFrom("manager", "finance", "lead");
const stage = fc.record({
  role,
  quorum: fc.constantFrom(1, 1, 2),
  when: fc.constantFrom(undefined, undefined, "amount > 500"),
});
const policy = fc.record({
  stages: fc.array(stage, { maxLength: 2 }),
  floorQuorum: fc.constantFrom(1, 2),
  allowDelegation: fc.boolean(),
  escalate: fc.boolean(),
  rejections: fc.constantFrom(2, 3),
});
const action = fc.oneof(
  {
    weight: 14,
    arbitrary: fc.record({
      kind: fc.constant("approve"),
      who: person,
      stale: fc.constantFrom(false, false, false, true),
    }),
  },
  {
    weight: 2,
    arbitrary: fc.record({ kind: fc.constant("edit"), who: person, amount: fc.constantFrom(200, 300, 900) }),
  },
  { weight: 3, arbitrary: fc.record({ kind: fc.constant("delegate"), who: person, to: person }) },
  fc.record({ kind: fc.constantFrom("reject", "claim", "release", "revoke", "tick"), who: person }),
  fc.record({ kind: fc.constant("reassign"), users: fc.uniqueArray(person, { minLength: 2, maxLength: 4 }) }),
);

/** Plays the actions, and keeps its own account of who approved what, in whose right, as each approval was accepted. */
async function play(app, graphId, actions) {
  const run = await app.as("rae", "requester").runs.start({ graph: graphId, input: { orderId: graphId, amount: 250 } });
  const [opened] = await app.pending(run);
  const account = { approvals: [], delegations: [], startedAt: app.clock.now() };
  for (const { kind, who, ...rest } of actions) {
    const api = who && app.as(who, ...ROLES[who]);
    const current = await app.admin.approvals.get(opened.id);
    if (current.status !== "pending") break;
    const seen = rest.stale ? opened : current;
    const approve = async (edits) => {
      const { onBehalfOf, stage } = (
        await api.approvals.decide(opened.id, { decision: "approve", digest: seen.digest, edits })
      ).decisions.at(-1);
      const delegated = account.delegations.some(
        ({ from, to, end }) => from === onBehalfOf?.user && to === who && Date.parse(end) > app.clock.now(),
      );
      expect(!onBehalfOf || delegated).toBe(true);
      const amount = edits?.amount ?? seen.calls[0].args.amount;
      if (amount !== current.calls[0].args.amount && edits) account.approvals = [];
      account.approvals.push({ who, right: onBehalfOf?.user ?? who, amount, stage, people: current.stages[stage] });
    };
    const does = {
      approve: () => approve(),
      edit: () => approve({ amount: rest.amount }),
      reject: () => api.approvals.decide(opened.id, { decision: "reject", digest: seen.digest }),
      claim: () => api.approvals.claim(opened.id),
      release: () => app.admin.approvals.release(opened.id),
      reassign: () => app.admin.approvals.reassign(opened.id, { users: rest.users }),
      tick: () => app.pass(3 * HOUR),
      delegate: async () =>
        account.delegations.push(
          await api.delegations.create({ to: rest.to, end: new Date(app.clock.now() + 5 * HOUR).toISOString() }),
        ),
      revoke: async () => account.delegations.length > 0 && app.admin.delegations.revoke(account.delegations.pop().id),
    };
    await does[kind]().catch((error) => expect(error.name, error.stack).toBe("CountersignError"));
  }
  for (const { id } of account.delegations) await app.admin.delegations.revoke(id);
  return {
    run: await app.settled(run),
    request: await app.admin.approvals.get(opened.id),
    approvals: account.approvals,
  };
}

it("no request is approved by fewer distinct eligible people than it needs, or on values that they did not see", async () => {
  const tools = {};
  for (const quorum of [1, 2]) {
    for (const allowDelegation of [false, true]) {
      tools[`pay-${quorum}-${allowDelegation}`] = refundTool({
        approval: { roles: ["manager", "lead"], quorum, allowDelegation, when: "amount > 100" },
      });
    }
  }
  const app = await startEngine({
    tools: Object.fromEntries(Object.entries(tools).map(([name, { tool }]) => [name, tool])),
  });
  const cases = fc.sample(fc.tuple(policy, fc.array(action, { minLength: 25, maxLength: 40 })), {
    seed: 4,
    numRuns: 120,
  });
  const seen = { approved: 0, edited: 0, delegated: 0 };

  for (const [index, [{ floorQuorum, allowDelegation, escalate, rejections, ...given }, actions]] of cases.entries()) {
    const tool = `pay-${floorQuorum}-${allowDelegation}`;
    const stages = [{ role: "manager", quorum: floorQuorum }, ...given.stages];
    const gate = {
      role: undefined,
      stages,
      rejections,
      remind: "2h",
      expiresIn: "11h",
      escalate: escalate ? { after: "2h", role: "lead" } : undefined,
    };
    await app.admin.graphs.publish({ ...refundGraph({ gate, pay: { tool } }), id: `case-${index}` });
    const { run, request, approvals } = await play(app, `case-${index}`, actions);
    const calls = tools[tool].calls.filter(({ args }) => args.orderId === `case-${index}`);
    expect([run.error, calls.length], `case ${index}`).toEqual([null, request.status === "approved" ? 1 : 0]);
    if (calls.length === 0) continue;

    const { amount } = calls[0].args;
    const isAmong = ({ roles, users }, user) =>
      (!roles.length || roles.some((name) => ROLES[user].includes(name))) && (!users.length || users.includes(user));
    const persons = approvals.flatMap(({ who, right }) => [...new Set([who, right])]);
    expect(new Set([...persons, "rae"]).size, `case ${index}`).toBe(persons.length + 1);
    for (const { amount: shown, right, people } of approvals) {
      expect(
        [shown, [people, ...(people.escalatedTo ?? [])].some((some) => isAmong(some, right))],
        `case ${index}`,
      ).toEqual([amount, true]);
    }
    stages.forEach(({ quorum, when }, place) => {
      const votes = approvals.filter((approval) => approval.stage === place);
      if (!when || amount > 500) expect(votes.length, `case ${index}`).toBeGreaterThanOrEqual(quorum);
    });
    const floor = { roles: ["manager", "lead"], users: [] };
    const counted = approvals.filter(
      ({ who, right }) => isAmong(floor, who) || (allowDelegation && isAmong(floor, right)),
    );
    expect(counted.length, `case ${index}`).toBeGreaterThanOrEqual(floorQuorum);
    seen.approved += 1;
    seen.edited += Number(amount !== 250);
    seen.delegated += Number(approvals.some(({ who, right }) => who !== right));
  }
  expect(Math.min(seen.approved / 5, seen.edited, seen.delegated), JSON.stringify(seen)).toBeGreaterThanOrEqual(5);
});
