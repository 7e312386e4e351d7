import { randomFrom } from "./random.ts";
import { COMMANDERS, OPAQUE, POLICIES, THRESHOLDS, test, valuesOf } from "./world.ts";

/**
 * A graph that mostly guards its calls as an author would, with slips and jumps mixed in, so that it is near the line
 * between safe and unsafe. `nested` adds containers, and `opaque` adds what the proof cannot follow exactly.
 */
export function randomGraph(seed, { nested = false, opaque = false } = {}) {
  const { below, chance, pick } = randomFrom(seed);
  const presence = (value) => pick([{ required: true }, { required: true }, { default: value }, {}]);
  const stateSchema = [
    { name: "amount", type: pick(["number", "integer"]), ...presence(500) },
    { name: "risk", type: "string", enum: ["low", "high"], ...presence("low") },
    { name: "checked", type: "boolean", internal: true, required: true, default: false },
  ];
  const [nodes, edges, loose] = [[], [], []];
  let room = nested ? 2 + below(3) : 10;

  const add = (type, parent, config = {}) => {
    const id = `${type}${nodes.length}`;
    nodes.push({ id, type, parent, config });
    return id;
  };
  const link = (source, target, on = undefined, condition = undefined) => edges.push({ source, target, on, condition });
  /** An edge off the main line. It gives up, carries on, or jumps anywhere, once all nodes exist. */
  const aside = (source, on, { scope, next }, condition = undefined) => {
    const edge = { source, on, condition, target: chance(0.08) ? next : scope.giveUp };
    edges.push(edge);
    if (chance((condition ? 0.6 : 0.25) * (nested ? 0.6 : 1))) loose.push({ edge, parent: scope.id });
  };

  function condition(depth = 0) {
    if (depth < 2 && chance(0.25)) {
      const kind = pick(["all", "any", "not"]);
      return { [kind]: kind === "not" ? condition(depth + 1) : [condition(depth + 1), condition(depth + 1)] };
    }
    if (opaque && chance(0.25)) return pick(Object.keys(OPAQUE));
    return pick([
      test("amount", pick(["gt", "gte", "lt", "lte", "eq", "ne"]), pick(THRESHOLDS)),
      test("amount", pick(["gt", "gte", "lt", "lte"]), pick(THRESHOLDS)),
      test("risk", pick(["eq", "ne"]), pick(["low", "high"])),
      test("checked", "eq", chance(0.5)),
      pick([test("amount", "exists"), test("risk", "exists"), test("amount", "in", [100, 101])]),
    ]);
  }

  // Each of these adds nodes that lead to `place.next`, and returns the first of them.
  function filler(place) {
    const { scope, next } = place;
    const field = pick(stateSchema);
    const value = pick(valuesOf(field));
    const written = opaque && field.name === "amount" && chance(0.5) ? "{{ checked ? 50 : 2000 }}" : value;
    const [type, config] = pick([
      [
        "set",
        { values: { [field.name]: chance(0.3) && written === value ? `{{ ${JSON.stringify(value)} }}` : written } },
      ],
      ["tool", { tool: "look", saveAs: field.name }],
      ["tool", { tool: "look" }],
      ["tool", { tool: pick(Object.keys(COMMANDERS)) }],
      ["router", {}],
      ["wait", pick([{ duration: "10m" }, { signal: "go", timeout: "1h" }])],
    ]);
    const id = add(type, scope.id, config);
    if (type === "router" || chance(config.tool in COMMANDERS ? 0.7 : 0.15)) aside(id, "done", place, condition());
    if (type === "tool" && chance(0.3)) aside(id, "error", place);
    if (config.timeout) aside(id, "timeout", place);
    link(id, next);
    return id;
  }

  function gate(place, call, rule) {
    const { scope, next } = place;
    const id = add("approval", scope.id, {
      roles: chance(0.93) ? rule.roles : pick([["manager"], ["finance"], ["manager", "finance"]]),
      quorum: chance(0.85) ? rule.quorum : 1 + below(2),
      covers: chance(0.97) ? [call] : [],
      ...(chance(nested ? 0.1 : 0.2) && { editable: [pick(["amount", "risk"])] }),
      ...(chance(0.3) && { expiresIn: "2h" }),
    });
    const { config } = nodes.at(-1);
    link(id, next);
    aside(id, "rejected", place);
    if (config.expiresIn) aside(id, "expired", place);
    if (chance(0.15)) aside(id, "responded", place);
    if (!rule.when || chance(0.35)) return id;
    const router = add("router", scope.id);
    const near = test("amount", pick(["gt", "gte"]), pick(THRESHOLDS));
    link(router, id, "done", pick([rule.when, rule.when, near, { any: [rule.when, condition()] }]));
    link(router, next);
    return router;
  }

  /** Guards a call by a flag that only the way through the gate sets. */
  function flagged(place, call, rule) {
    const [router, mark] = [add("router", place.scope.id), add("set", place.scope.id, { values: { checked: true } })];
    link(router, place.next, "done", test("checked", "eq", true));
    link(router, place.scope.giveUp);
    link(mark, router);
    return gate({ scope: { ...place.scope, giveUp: router }, next: mark }, call, rule);
  }

  function guard(place, call, rules) {
    if (nested && room-- > 0 && chance(0.75)) {
      const lanes = chance(0.5) ? rules.map((rule) => [rule]) : [rules, rules, rules].slice(pick([0, 1, 1, 2]));
      const bodies = lanes.map((some) => (inner) => guard(inner, call, some));
      if (chance(0.3)) bodies.splice(below(bodies.length + 1), 0, (inner) => steps(inner, 1));
      return container(place, bodies);
    }
    return rules.reduce((next, rule) => {
      room--;
      const after = chance(0.2) ? filler({ ...place, next }) : next;
      return (chance(0.1) ? flagged : gate)({ ...place, next: after }, call, rule);
    }, place.next);
  }

  function payment(place) {
    const tool = pick(Object.keys(POLICIES));
    const amount = chance(0.9) ? "{{ amount }}" : pick([50, 2000, undefined]);
    const call = add("tool", place.scope.id, { tool, args: { amount, risk: chance(0.8) ? "{{ risk }}" : "low" } });
    link(call, place.next);
    if (chance(0.3)) aside(call, "error", place);
    const { rules } = POLICIES[tool];
    // The call may be in a lane of its own, beside other work.
    const alone = (inner) => {
      nodes.find(({ id }) => id === call).parent = inner.scope.id;
      edges.find(({ source }) => source === call).target = inner.next;
      return chance(0.5) ? call : filler({ ...inner, next: call });
    };
    const next = nested && chance(0.15) ? container(place, [alone, (inner) => steps(inner, 1)]) : call;
    return guard({ ...place, next }, call, rules);
  }

  function container(place, bodies) {
    const isGroup = bodies.length === 1 && chance(0.8);
    const join = pick(["all", "all", "any", Math.max(1, bodies.length - 1)]);
    const config = { ...(!isGroup && { join }), ...(chance(0.25) && { timeout: "3h" }) };
    const id = add(isGroup ? "group" : "parallel", place.scope.id, config);
    for (const body of bodies) {
      const own = isGroup ? id : add("group", id);
      const giveUp = isGroup || chance(0.2) ? place.scope.giveUp : add("end", own, { success: false });
      const first = body({ scope: { id: own, giveUp }, next: add("end", own) });
      nodes.find((node) => node.id === own).config.start = first;
      if (!isGroup && chance(0.1)) aside(own, "error", place);
    }
    link(id, place.next);
    if (!isGroup) aside(id, "unmet", place);
    if (config.timeout) aside(id, "timeout", place);
    if (chance(0.25)) aside(id, "error", place);
    return id;
  }

  function steps(place, count) {
    let { next } = place;
    for (let made = 0; made < count; made++) {
      const here = { ...place, next };
      const body = (inner) => steps(inner, 1 + below(2));
      if (room-- <= 0 || chance(0.55)) next = filler(here);
      else next = nested && chance(0.5) ? container(here, [body, body].slice(below(2))) : payment(here);
    }
    return next;
  }

  const scope = { id: undefined, giveUp: add("end", undefined) };
  const last = steps({ scope, next: add("end", undefined) }, below(2));
  const paying = (place) => steps({ ...place, next: payment(place) }, below(2));
  const lanes = [paying, (inner) => steps(inner, 1 + below(2))];
  const place = { scope, next: last };
  const first = nested && chance(0.3) ? container(place, chance(0.5) ? lanes : lanes.reverse()) : paying(place);
  const start = add("start", undefined);
  link(start, first);

  const parentOf = (id) => nodes.find((node) => node.id === id).parent;
  const levels = (parent) => (parent ? [parent, ...levels(parentOf(parent))] : [undefined]);
  for (const { edge, parent } of loose) {
    const allowed = levels(parent).filter((id) => !id?.startsWith("parallel"));
    edge.target = pick(nodes.filter((node) => allowed.includes(node.parent) && node.type !== "start")).id;
  }
  const calls = nodes.filter(({ config }) => config.tool in POLICIES).map(({ id }) => id);
  for (const { config } of nodes) if (config.covers && chance(0.25)) config.covers.push(pick(calls));
  return withoutOrphans(JSON.parse(JSON.stringify({ id: `random-${seed}`, stateSchema, nodes, edges })));
}

export function withoutOrphans(graph) {
  const reached = new Set(graph.nodes.filter(({ type }) => type === "start"));
  for (const { id, type, config } of reached) {
    const targets = graph.edges.filter(({ source }) => source === id).map(({ target }) => target);
    for (const node of graph.nodes) {
      const isInitial = node.parent === id && (type === "parallel" || node.id === config.start);
      if (isInitial || targets.includes(node.id)) reached.add(node);
    }
  }
  const ids = new Set([...reached].map(({ id }) => id));
  const nodes = graph.nodes
    .filter((node) => reached.has(node))
    .map((node) => {
      const covers = node.config.covers?.filter((id) => ids.has(id));
      return covers ? { ...node, config: { ...node.config, covers } } : node;
    });
  return { ...graph, nodes, edges: graph.edges.filter(({ source }) => ids.has(source)) };
}
