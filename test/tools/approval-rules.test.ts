import { expect, test } from "vitest";
import { z } from "zod";
import { toolOf } from "./support.ts";

const input = z.object({ amount: z.number(), currency: z.enum(["EUR", "USD"]) });

test("rules are folded and filled in, and when speaks of the arguments", () => {
  const approval = [
    { role: "Manager" },
    { roles: ["Finance", "finance"], users: ["A", "b"], quorum: 2, when: "amount > 100" },
  ];
  const tool = toolOf({ input, approval, tenants: ["ACME"], timeout: "2s" });
  expect(tool).toMatchObject({ tenants: ["acme"], timeoutMs: 2000, idempotent: false });
  expect(tool.approval).toMatchObject([
    { roles: ["manager"], users: [], quorum: 1, allowSelfApproval: false },
    { roles: ["finance"], users: ["a", "b"], quorum: 2 },
  ]);
  expect([100, 101].map((amount) => tool.approval[1].when.test(() => amount))).toEqual([false, true]);
});

test("when is checked against the final arguments of a schema that transforms", () => {
  const cents = z.object({ amount: z.string().pipe(z.coerce.number()) });
  expect(toolOf({ input: cents, approval: { role: "m", when: "amount > 100" } }).approval).toHaveLength(1);
});

test("a misspelt argument is caught in a union too", () => {
  const union = z.union([input, z.object({ iban: z.string() })]);
  expect(() => toolOf({ input: union, approval: { role: "m", when: "ibam == 'x'" } })).toThrow(/ibam/);
});

test.each([
  [undefined, /config.tools.t.approval: is undefined/],
  [null, /config.tools.t.approval: expected a rule/],
  [[], /at least one rule/],
  [{}, /say who approves/],
  [{ roles: [undefined] }, /roles\[0\]/],
  [{ role: "m", qourum: 2 }, /Did you mean "quorum"/],
  [{ users: ["a", "A"], quorum: 2 }, /quorum is 2, but it names only 1/],
  [{ role: "m", when: "amout > 100" }, /approval.when: .*amout/],
  [[{ role: "m" }, { role: "m", when: "amount >" }], /approval\[1\].when/],
  [{ role: "m", when: "currency > 100" }, /approval.when/],
])("the floor %j is refused", (approval, message) => {
  expect(() => toolOf({ input, approval })).toThrow(message);
});
