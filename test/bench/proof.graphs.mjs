// The graphs that proof.mjs measures.
const input = {
  type: "object",
  properties: { reference: { type: "string" }, amount: { type: "number" } },
  required: ["amount"],
};
const run = async () => ({});
const MANAGER = { roles: ["manager"], when: "amount > 100" };

export const tools = {
  pay: { input, approval: MANAGER, run },
  settle: { input, approval: [MANAGER, { roles: ["finance"], when: "amount > 10000" }], run },
  look: { run },
};

const range = (length) => Array.from({ length }, (_, index) => index);

function builder() {
  const graph = { id: "bench", stateSchema: [], nodes: [], edges: [] };
  return {
    graph,
    field: (name, type, rest) => graph.stateSchema.push({ name, type, ...rest }),
    node: (id, type, config, parent) => graph.nodes.push({ id, type, config, parent }),
    edge: (source, target, on, condition) => graph.edges.push({ source, target, on, condition }),
  };
}

const payment = (tool, field) => ({ tool, args: { amount: `{{ ${field} }}` } });

/**
 * 1,000 nodes. Each of 20 lanes prices, checks, approves and pays six items, with rework loops, expiry and error edges.
 * After the join the total is settled under two rules. `fault` raises a threshold: in a `lane`, or after the `join`.
 */
export function purchasing({ join = "all", fault } = {}) {
  const { graph, field, node, edge } = builder();
  field("total", "number", { required: true });
  field("urgent", "boolean", { default: false });
  node("start", "start");
  node("departments", "parallel", { join, timeout: "30 days" });
  edge("start", "departments");
  for (const lane of range(20)) {
    const [group, risk] = [`d${lane}`, `risk${lane}`];
    field(risk, "string", { enum: ["low", "high"], default: "low" });
    node(group, "group", { start: `${group}.0.price` }, "departments");
    node(`${group}.ok`, "end", {}, group);
    node(`${group}.no`, "end", { success: false }, group);
    for (const item of range(6)) {
      const id = (name) => `${group}.${item}.${name}`;
      const [amount, stock] = [`amount${lane}_${item}`, `stock${lane}_${item}`];
      const threshold = fault === "lane" && lane === 19 && item === 5 ? 1000 : 100;
      const next = item === 5 ? `${group}.ok` : `${group}.${item + 1}.price`;
      field(amount, "number", { required: true });
      field(stock, "boolean");
      node(id("price"), "tool", { tool: "look", saveAs: amount }, group);
      node(id("stocked"), "router", {}, group);
      node(id("tier"), "router", {}, group);
      node(
        id("review"),
        "approval",
        { role: "manager", covers: [id("pay")], editable: [amount], expiresIn: "2d" },
        group,
      );
      node(id("rework"), "set", { values: { [risk]: "high" } }, group);
      node(id("pay"), "tool", payment("pay", amount), group);
      node(id("notify"), "tool", { tool: "look" }, group);
      edge(id("price"), id("stocked"));
      edge(id("price"), `${group}.no`, "error");
      if (item < 4) {
        node(id("reserve"), "tool", { tool: "look" }, group);
        edge(id("stocked"), id("reserve"), "done", `${stock} && ${risk} == "low" && !urgent`);
        edge(id("reserve"), next);
      }
      edge(id("stocked"), id("tier"));
      edge(id("tier"), id("review"), "done", `${amount} > ${threshold} || ${risk} == "high"`);
      edge(id("tier"), id("pay"));
      edge(id("review"), id("pay"));
      edge(id("review"), id("rework"), "responded");
      edge(id("review"), `${group}.no`, "rejected");
      edge(id("review"), `${group}.no`, "expired");
      edge(id("rework"), id("price"));
      edge(id("pay"), id("notify"));
      edge(id("notify"), next);
    }
  }
  const audits = range(11).map((index) => `audit${index}`);
  for (const [index, id] of audits.entries()) {
    node(id, "tool", { tool: "look" });
    edge(id, audits[index + 1] ?? "tier");
  }
  node("tier", "router");
  node("manager", "approval", { role: "manager", covers: ["settle"] });
  node("finance", "approval", { role: "finance", covers: ["settle"] });
  node("settle", "tool", payment("settle", "total"));
  for (const end of ["settled", "declined", "late"]) node(end, "end");
  edge("departments", "audit0");
  edge("departments", "declined", "unmet");
  edge("departments", "late", "timeout");
  edge("tier", "manager", "done", `total > ${fault === "join" ? 1000 : 100}`);
  edge("tier", "settle");
  edge("manager", "finance", "approved", "total > 10000");
  edge("manager", "settle");
  edge("finance", "settle");
  for (const gate of ["manager", "finance"]) edge(gate, "declined", "rejected");
  edge("settle", "settled");
  return graph;
}

/** 1,000 nodes. Each of 20 lanes gathers evidence and has a gate, and all of those cover the one call after the join. */
export function committee(join) {
  const { graph, field, node, edge } = builder();
  field("amount", "number", { required: true });
  node("members", "parallel", { join });
  node("pay", "tool", payment("settle", "amount"));
  for (const end of ["paid", "declined"]) node(end, "end");
  edge("members", "pay");
  edge("members", "declined", "unmet");
  edge("pay", "paid");
  for (const lane of range(20)) {
    const id = (name) => `m${lane}.${name}`;
    const steps = range(lane < 16 ? 45 : 44).map(id);
    node(id("lane"), "group", {}, "members");
    for (const step of steps) node(step, "tool", { tool: "look" }, id("lane"));
    node(id("tier"), "router", {}, id("lane"));
    node(id("vote"), "approval", { role: lane % 2 ? "finance" : "manager", covers: ["pay"] }, id("lane"));
    node(id("ok"), "end", {}, id("lane"));
    node(id("no"), "end", { success: false }, id("lane"));
    for (const [index, step] of steps.entries()) edge(step, steps[index + 1] ?? id("tier"));
    edge(id("tier"), id("vote"), "done", `amount > ${100 + 1000 * Math.floor(lane / 4)}`);
    edge(id("tier"), id("ok"));
    edge(id("vote"), id("ok"));
    edge(id("vote"), id("no"), "rejected");
  }
  return graph;
}

/** A line of nodes from a start to an end. `make` adds the node `n<index>`; `next` is the one after it. */
function line(length, make) {
  const built = builder();
  built.field("amount", "number", { required: true });
  built.node("start", "start");
  built.node("end", "end");
  built.edge("start", "n0");
  for (const index of range(length)) {
    const [id, next] = [`n${index}`, index + 1 < length ? `n${index + 1}` : "end"];
    make({ ...built, id, index, next });
    built.edge(id, next);
  }
  return built.graph;
}

/** Numbers below a bound that look random and are the same on every run. */
const scatter = (index, bound) => (Math.imul(index + 1, 2654435761) >>> 8) % bound;

/** Graphs at the default limits, each built to be as costly as possible for one part of the validator. */
export const hostile = {
  "600 gates that each cover 600 calls, and 600 writers": () => {
    const covers = range(600).map((index) => `n${index * 3 + 2}`);
    return line(1800, ({ id, index, node, edge }) => {
      if (index % 3 === 0) node(id, "approval", { role: "manager", covers });
      else if (index % 3 === 1) node(id, "tool", { tool: "look", saveAs: "amount" });
      else node(id, "tool", payment("settle", "amount"));
      if (index % 3 === 0) edge(id, `n${scatter(index, 1800)}`, "rejected");
    });
  },
  "1,998 calls with no gate": () => line(1998, ({ id, node }) => node(id, "tool", payment("pay", "amount"))),
  "8,000 tangled conditions on 500 fields": () =>
    line(1998, ({ id, index, field, node, edge }) => {
      if (index < 500) field(`f${index}`, "number", { required: true });
      node(id, "tool", index > 1800 ? payment("pay", "amount") : { tool: "look" });
      for (const part of range(4)) {
        const [a, b, c] = range(3).map((term) => `f${scatter(index * 12 + part * 3 + term, 500)}`);
        const target = Math.min(1997, index + 1 + scatter(index * 4 + part, 9));
        edge(id, `n${target}`, "done", `${a} > 1 && ${b} < 2 || ${c} == 3`);
      }
    }),
  "8,000 thresholds on one field": () =>
    line(1998, ({ id, index, node, edge }) => {
      node(id, "tool", index % 4 === 3 ? payment("pay", "amount") : { tool: "look" });
      for (const part of range(4)) edge(id, `n${scatter(index + part, 1998)}`, "done", `amount > ${index * 4 + part}`);
    }),
  "1,998 conditions that are hard to cover": () => {
    const pairs = range(24).map((index) => `a${index} && b${index}`);
    const order = range(24).map((index) => `a${index}`);
    const graph = line(1998, ({ id, index, field, node }) => {
      if (index < 24) for (const name of ["a", "b"]) field(`${name}${index}`, "boolean");
      node(id, "tool", { tool: "look" });
    });
    for (const edge of graph.edges) edge.condition = `${order.join(" && ")} || ${pairs.join(" || ")}`;
    return graph;
  },
  "330 lanes that write, gate and call, joined by half": () => {
    const { graph, field, node, edge } = builder();
    const calls = range(330).map((lane) => `pay${lane}`);
    field("amount", "number", { required: true, reducer: "sum" });
    node("lanes", "parallel", { join: 165 });
    node("end", "end");
    for (const on of ["done", "unmet"]) edge("lanes", "end", on);
    for (const lane of range(330)) {
      const group = `lane${lane}`;
      node(group, "group", {}, "lanes");
      node(`add${lane}`, "set", { values: { amount: 1 } }, group);
      node(`gate${lane}`, "approval", { role: "manager", covers: calls }, group);
      node(`pay${lane}`, "tool", payment("pay", "amount"), group);
      node(`ok${lane}`, "end", {}, group);
      node(`no${lane}`, "end", { success: false }, group);
      edge(`add${lane}`, `gate${lane}`);
      edge(`gate${lane}`, `pay${lane}`);
      edge(`gate${lane}`, `no${lane}`, "rejected");
      edge(`pay${lane}`, `ok${lane}`);
    }
    return graph;
  },
  "1,900 nodes with 500 fields, 16 containers deep": () => {
    const graph = line(1900, ({ id, index, field, node, edge }) => {
      if (index < 500) field(`f${index}`, "number", { internal: true });
      const config = index % 5 === 4 ? payment("pay", `f${scatter(index, 500)}`) : { tool: "look" };
      node(id, "tool", { ...config, saveAs: `f${index % 500}` });
      for (const part of range(4)) {
        edge(id, `n${scatter(index * 4 + part, 1900)}`, "done", `f${scatter(index + part, 500)} > ${part}`);
      }
    });
    for (const node of graph.nodes) node.parent = "c15";
    for (const depth of range(16)) {
      const [id, parent] = [`c${depth}`, depth > 0 ? `c${depth - 1}` : undefined];
      graph.nodes.push({ id, type: depth % 2 ? "group" : "parallel", parent, config: { timeout: "1h" } });
      const target = `end${depth - (depth % 2)}`;
      if (depth % 2 === 0) graph.nodes.push({ id: target, type: "end", parent });
      for (const on of depth % 2 ? ["timeout"] : ["done", "timeout"]) graph.edges.push({ source: id, target, on });
    }
    return graph;
  },
  "32 tiers of gates over 600 calls": () => {
    const covers = range(600).map((index) => `n${1398 + index}`);
    return line(1998, ({ id, index, field, node, edge }) => {
      if (index < 300) field(`f${index}`, "number", { required: true });
      if (index >= 1398) node(id, "tool", { tool: "look", args: { amount: "{{ amount }}" } });
      else if (index >= 1366) {
        node(id, "approval", { role: "manager", covers, editable: ["amount"] });
        edge(id, "end", "rejected");
      } else {
        node(id, "tool", { tool: "look", saveAs: `f${index % 300}` });
        for (const part of range(5))
          edge(id, `n${1366 + scatter(index + part, 32)}`, "done", `f${index % 300} > ${part}`);
      }
    });
  },
  "10,000 edges to misspelt nodes": () => {
    const name = (index) => `${"step".repeat(7)}${String(index).padStart(4, "0")}${"step".repeat(7)}`;
    const nodes = range(2000).map((index) => ({ id: name(index), type: "router" }));
    const edges = range(10_000).map((index) => ({ source: `${name(index)}?`, target: `?${name(index)}` }));
    return { id: "bench", nodes, edges };
  },
};
