import type { Diagnostic } from "../../../schemas/diagnostic.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import { admitsOnly, describeStage } from "../../nodes/stage.ts";
import { nodeError } from "../plan/diagnostics.ts";
import { argumentReads, outgoing } from "../plan/tree.ts";
import type { PlannedNode } from "../plan/types.ts";
import type { Bypass } from "./bypass.ts";
import type { SensitiveCall } from "./floor.ts";
import type { Model } from "./model.ts";

const MAX_NODES_IN_MESSAGE = 12;

export function refusal(model: Model, call: SensitiveCall, bypass: Bypass): Diagnostic {
  const path = bypass.path.map(({ id }) => id);
  const shown = path.length > MAX_NODES_IN_MESSAGE ? [path[0], "...", ...path.slice(2 - MAX_NODES_IN_MESSAGE)] : path;
  const example = bypass.rules.some((rule) => rule.when) ? bypass.example : {};
  const values = Object.entries(example).map(([name, value]) => `${name} = ${JSON.stringify(value)}`);
  const demands = bypass.rules.map((rule) => describeStage(rule) + (rule.when ? ` when ${rule.when.source}` : ""));
  const message = [
    `The tool "${call.tool.name}" needs the approval of ${demands.join(", and of another ")},`,
    `but a run can reach it without that along ${shown.join(" -> ")}`,
    values.length > 0 ? `(for example with ${values.join(" and ")}).` : ".",
    advice(model, call, bypass),
  ].join(" ");
  return {
    ...nodeError(call.node, "approval_required", message.replace(" . ", ". ")),
    path,
    ...(values.length > 0 && { example }),
  };
}

export function tooComplex({ node, tool }: SensitiveCall): Diagnostic {
  const message = `The graph is too involved to prove that "${tool.name}" is approved before it runs.`;
  const fix = "Put its gate directly before it, or move parts of the graph into subgraphs.";
  return nodeError(node, "proof_too_complex", `${message} ${fix}`);
}

function advice(model: Model, { node: call, gates }: SensitiveCall, { path, rules, example }: Bypass): string {
  const before = path.slice(0, -1);
  const suits = (node: PlannedNode): boolean =>
    node.gate?.stages.some((stage) => rules.some((rule) => admitsOnly(stage, rule) && stage.quorum >= rule.quorum)) ??
    false;
  const gate = before.findLast((node) => gates.includes(node) && suits(node));
  if (!gate) {
    const other = before.findLast((node) => node.gate && !gates.includes(node) && suits(node));
    if (other) return `Add "${call.id}" to the covers of "${other.id}".`;
    const retest = outdatedTest(model, path, example);
    if (retest) return retest;
    const weak = before.findLast((node) => gates.includes(node));
    const threshold = Object.keys(example).length > 0 ? ", or let only values that need no approval take it" : "";
    const add = `an approval that covers "${call.id}" on that path${threshold}.`;
    return weak ? `"${weak.id}" asks for other or fewer people. Tighten it, or put ${add}` : `Put ${add}`;
  }
  const since = new Set(before.slice(before.lastIndexOf(gate) + 1));
  for (const field of argumentReads(call)) {
    const writer = model.writers(field).find((node) => since.has(node)) ?? model.rivalWriter(field, gate);
    if (!writer) continue;
    return `"${writer.id}" can change "${field}" once "${gate.id}" has shown it. Change it before that gate.`;
  }
  if (since.has(call)) return `An approval is spent by one call. Lead the loop back through "${gate.id}".`;
  if (rules.length > 1) return "Each rule needs people of its own. Add a gate, or raise a quorum.";
  return `Only an approval at "${gate.id}", with no refusal at another gate after it, may lead to "${call.id}".`;
}

/** A threshold on the path may be right, and the field change once it has been tested. */
function outdatedTest(model: Model, path: PlannedNode[], example: JsonObject): string | undefined {
  for (const field of new Set(Object.keys(example).map((name) => name.split(".")[0] ?? ""))) {
    const tests = (node: PlannedNode): boolean =>
      outgoing(node).some((edge) => model.testedBy(edge).some((quantity) => quantity.field === field));
    const place = path.slice(0, -1).findLastIndex(tests);
    const tester = path[place];
    if (!tester) continue;
    const since = new Set(path.slice(place + 1, -1));
    const writer = model.writers(field).find((node) => since.has(node)) ?? model.rivalWriter(field, tester);
    if (writer) return `"${writer.id}" can change "${field}" once "${tester.id}" has tested it. Test it afterwards.`;
  }
  return undefined;
}
