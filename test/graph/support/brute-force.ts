// The approval rule, checked by trying every run with concrete values. It shares no code with the proof.
import { COMMANDERS, evaluate, POLICIES, rulesFor, startValuesOf, valuesOf } from "./world.ts";

/**
 * For each call that some run makes without its approvals, how many nodes the shortest such run enters. Undefined if
 * the graph has more than `maxStates` states. `along` allows only the runs that enter exactly those nodes.
 *
 * A state has the fields' values, the grants as `call gate`, and what each active node is doing. Lanes take turns in
 * every order, except that nothing that waits can finish while another node is free to move.
 */
export function bruteForce(graph, { maxStates = 200_000, along = undefined } = {}) {
  const rules = new Rules(graph);
  const [bypasses, seen] = [new Map(), new Set()];
  let layer = rules.starts();
  for (let entered = 0; layer.length > 0; entered++) {
    const deeper = [];
    for (const state of layer) {
      const active = Object.entries(state.active);
      const key = `${Object.values(state.values)} ${state.grants} ${active.map(String).sort()} ${along && entered}`;
      if (seen.has(key)) continue;
      if (seen.add(key).size > maxStates) return undefined;
      const free = active.filter(([, doing]) => /^(entering|routing)/.test(doing));
      for (const [id, doing] of free.length > 0 ? free : active) {
        if (doing !== "entering") layer.push(...rules.goOn(state, id, doing));
        else if (!along || along[entered] === id) {
          if (!bypasses.has(id) && rules.lacksApproval(state, id)) bypasses.set(id, entered + 1);
          deeper.push(...rules.enter(state, id));
        }
      }
    }
    layer = deeper;
  }
  return bypasses;
}

const product = (lists) => lists.reduce((all, list) => all.flatMap((a) => list.map((b) => ({ ...a, ...b }))), [{}]);
const doing = (state, id, what) => ({ ...state, active: { ...state.active, [id]: what } });
const dropping = (state, isGone) => ({
  ...state,
  grants: state.grants.filter((grant) => !isGone(...grant.split(" "))),
});

/** Whether each rule can be given a gate that admits only its roles and has that many people to spare. */
function canMeet([rule, ...rest], gates) {
  return (
    !rule ||
    gates.some((gate) => {
      if (gate.quorum < rule.quorum || !gate.roles.every((role) => rule.roles.includes(role))) return false;
      const left = gates.map((other) => (other === gate ? { ...gate, quorum: gate.quorum - rule.quorum } : other));
      return canMeet(rest, left);
    })
  );
}

class Rules {
  constructor(graph) {
    this.graph = graph;
    this.nodes = new Map(graph.nodes.map((node) => [node.id, node]));
    const outwards = (id) => (id ? [id, ...outwards(this.nodes.get(id).parent)] : []);
    this.chains = new Map(graph.nodes.map(({ id }) => [id, outwards(id)]));
  }

  starts() {
    const active = { [this.graph.nodes.find(({ type }) => type === "start").id]: "entering" };
    const choices = this.graph.stateSchema.map((field) =>
      startValuesOf(field).map((value) => ({ [field.name]: value })),
    );
    return product(choices).map((values) => ({ values, grants: [], active }));
  }

  lacksApproval({ values, grants }, id) {
    const { tool, args } = this.nodes.get(id).config;
    if (!(tool in POLICIES)) return false;
    const given = Object.entries(args).map(([name, value]) => [name, value === `{{ ${name} }}` ? values[name] : value]);
    const gates = grants.filter((grant) => grant.startsWith(`${id} `)).map((grant) => grant.split(" ")[1]);
    return !canMeet(
      rulesFor(tool, Object.fromEntries(given)),
      gates.map((gate) => this.nodes.get(gate).config),
    );
  }

  enter(before, id) {
    const { type, config } = this.nodes.get(id);
    const state = dropping(before, (call) => call === id);
    if (type === "end") return this.end(state, id);
    if (type === "start" || type === "router") return [doing(state, id, "routing done")];
    if (type === "set") {
      const [[name, value]] = Object.entries(config.values);
      const source = /^{{(.*)}}$/.exec(value)?.[1];
      const computed = source?.includes("?") ? (state.values.checked ? 50 : 2000) : source && JSON.parse(source);
      return [doing(this.write(state, { [name]: source ? computed : value }), id, "routing done")];
    }
    const first = type === "parallel" ? this.children(id) : type === "group" ? [config.start] : [];
    const waiting = doing(state, id, first.length > 0 ? "open" : "waiting");
    return [first.reduce((next, child) => doing(next, child, "entering"), waiting)];
  }

  goOn(state, id, what) {
    const { type, config, parent } = this.nodes.get(id);
    const finish = (next, outcome) => doing(this.stopInside(next, id), id, `routing ${outcome}`);
    if (what.startsWith("routing")) {
      const edge = this.choose(id, what.split(" ")[1], state.values);
      return edge ? [this.take(state, edge)] : this.fail(state, parent);
    }
    const late = config.timeout && (what === "open" || what === "waiting") ? [finish(state, "timeout")] : [];
    if (what !== "waiting") return late;
    if (type === "wait") return [finish(state, "done"), ...late];
    if (type === "tool") {
      const declared = COMMANDERS[config.tool];
      const updates = config.saveAs ? this.anyValue(config.saveAs) : [{}, ...(declared ?? []).flatMap(this.anyValue)];
      const done = updates.map((update) => this.write(state, update));
      const jumps = (declared ? this.edges(id, "done") : []).flatMap((edge) =>
        done.map((next) => this.take(next, edge)),
      );
      return [...done.map((next) => finish(next, "done")), ...jumps, ...this.fail(state, id)];
    }
    const approvals = [{}, ...(config.editable ?? []).flatMap(this.anyValue)].map((edit) => {
      const edited = this.write(state, edit);
      const grants = [...new Set([...edited.grants, ...config.covers.map((call) => `${call} ${id}`)])].sort();
      return finish({ ...edited, grants }, "approved");
    });
    const refused = dropping(state, (call) => config.covers.includes(call));
    const refusals = ["rejected", "responded", "expired"].filter((outcome) => this.edges(id, outcome).length > 0);
    return [...approvals, ...refusals.map((outcome) => finish(refused, outcome))];
  }

  end(state, id) {
    const { parent, config } = this.nodes.get(id);
    if (!parent) return [];
    const outer = this.nodes.get(this.nodes.get(parent).parent);
    const stopped = this.stopInside(state, parent);
    if (outer?.type !== "parallel") return [doing(stopped, parent, "routing done")];
    const ended = doing(stopped, parent, config.success === false ? "failed" : "succeeded");
    const lanes = this.children(outer.id).map((lane) => ended.active[lane]);
    const needed = { all: lanes.length, any: 1 }[outer.config.join] ?? outer.config.join;
    const count = (what) => lanes.filter((lane) => lane === what).length;
    const outcome = count("succeeded") >= needed ? "done" : lanes.length - count("failed") < needed && "unmet";
    return [outcome ? doing(this.stopInside(ended, outer.id), outer.id, `routing ${outcome}`) : ended];
  }

  /** The nearest error edge from this node outwards takes an error. Without one, the run is over. */
  fail(state, id) {
    const handler = this.outwards(id).find((node) => this.edges(node, "error").length > 0);
    return handler ? [doing(this.stopInside(state, handler), handler, "routing error")] : [];
  }

  choose(id, outcome, values) {
    const edges = this.edges(id, outcome);
    for (const edge of edges.filter(({ condition }) => condition)) {
      const verdict = evaluate(edge.condition, values);
      if (verdict !== false) return verdict && edge;
    }
    return edges.find(({ condition }) => !condition);
  }

  take(state, { source, target }) {
    const left = this.outwards(source).find((id) => this.nodes.get(id).parent === this.nodes.get(target).parent);
    const { [left]: _left, ...active } = this.stopInside(state, left).active;
    return { ...state, active: { ...active, [target]: "entering" } };
  }

  write(state, update) {
    const reads = (call) =>
      Object.keys(update).some((name) => this.nodes.get(call).config.args[name] === `{{ ${name} }}`);
    return { ...dropping(state, reads), values: { ...state.values, ...update } };
  }

  stopInside(state, container) {
    if (!/^(group|parallel)$/.test(this.nodes.get(container).type)) return state;
    const kept = Object.entries(state.active).filter(([id]) => !this.outwards(id).includes(container, 1));
    return { ...state, active: Object.fromEntries(kept) };
  }

  anyValue = (name) =>
    valuesOf(this.graph.stateSchema.find((field) => field.name === name)).map((value) => ({ [name]: value }));

  edges(id, outcome) {
    const success = this.nodes.get(id).type === "approval" ? "approved" : "done";
    return this.graph.edges.filter(({ source, on = success }) => source === id && on === outcome);
  }

  children(id) {
    return this.graph.nodes.filter(({ parent }) => parent === id).map((node) => node.id);
  }

  outwards(id) {
    return this.chains.get(id) ?? [];
  }
}
