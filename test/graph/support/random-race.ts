import { randomFrom } from "./random.ts";
import { withoutOrphans } from "./random-graph.ts";
import { test } from "./world.ts";

const [SMALL, LARGE] = [50, 500];

/** A small graph with one call, whose lanes do little but get in each other's way. */
export function randomRace(seed) {
  const { below, chance, pick } = randomFrom(seed);
  const [nodes, edges] = [[], []];
  const add = (type, parent, config = {}, id = `${type}${nodes.length}`) => {
    nodes.push({ id, type, parent, config });
    return id;
  };
  const link = (source, target, on = undefined, condition = undefined) => edges.push({ source, target, on, condition });
  const [done, quit] = [add("end"), add("end")];
  const tool = pick(["payLarge", "payLarge", "payAlways", "payTwice"]);
  const call = { tool, args: { amount: "{{ amount }}", risk: "high" } };
  const callsAfter = chance(0.5);
  if (callsAfter) link(add("tool", undefined, call, "pay"), done);
  const after = callsAfter ? "pay" : done;
  const exit = () => (chance(0.25) ? after : quit);
  let mayNest = chance(0.3);

  const STEPS = {
    gate(parent, aside) {
      const id = add("approval", parent, { roles: ["manager"], quorum: 1, covers: ["pay"] });
      link(id, aside, "rejected");
      return id;
    },
    test(parent, aside) {
      const id = add("router", parent);
      link(id, aside, "done", test("amount", "gt", 100));
      return id;
    },
    wait: (parent) => add("wait", parent, { duration: "10m" }),
    small: (parent) => add("set", parent, { values: { amount: SMALL } }),
    large: (parent) => add("set", parent, { values: { amount: LARGE } }),
    pay: (parent) => add("tool", parent, call, "pay"),
  };

  function sequence(parent, kinds, last, asides) {
    return kinds.reduceRight((next, kind) => {
      const id = STEPS[kind](parent, chance(0.1) ? next : pick(asides));
      link(id, next);
      return id;
    }, last);
  }

  function lanes(parent, next, giveUp, { calls, writes }) {
    const count = parent || chance(0.7) ? 2 : 3;
    const config = { join: pick(["all", "all", "any", 2]), ...(chance(0.15) && { timeout: "1h" }) };
    const id = add("parallel", parent, config);
    link(id, next);
    link(id, chance(0.15) ? next : giveUp, "unmet");
    if (config.timeout) link(id, exit(), "timeout");
    if (chance(0.15)) link(id, exit(), "error");
    // Only one lane may replace the amount.
    const [caller, writer] = [calls ? below(count) : -1, writes ? below(count) : -1];
    for (let index = 0; index < count; index++) {
      const lane = add("group", id);
      const [ok, no] = [add("end", lane), add("end", lane, { success: false })];
      const nests = mayNest && chance(0.5);
      mayNest &&= !nests;
      const role = { calls: index === caller, writes: index === writer };
      const last = nests ? lanes(lane, ok, no, role) : ok;
      const choices = role.writes ? ["small", "large", "small", "wait", "gate"] : ["gate", "gate", "wait", "test"];
      const kinds = Array.from({ length: nests ? below(2) : 1 + below(3) }, () => pick(choices));
      if (role.calls && !nests) kinds.push("pay");
      nodes.find((node) => node.id === lane).config.start = sequence(lane, kinds, last, [no, no, ok, exit()]);
    }
    return id;
  }

  const fork = lanes(undefined, after, quit, { calls: !callsAfter, writes: chance(0.5) });
  link(add("start"), sequence(undefined, pick([[], [], ["gate"], ["test"], ["small"]]), fork, [quit]));
  const stateSchema = [{ name: "amount", type: "number", enum: [SMALL, LARGE], required: true }];
  return withoutOrphans(JSON.parse(JSON.stringify({ id: `race-${seed}`, stateSchema, nodes, edges })));
}
