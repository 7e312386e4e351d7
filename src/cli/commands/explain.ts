import type { Stage } from "../../../schemas/approval.ts";
import { childrenFirst } from "../../graph/children.ts";
import { type ExplainedCall, type ExplainedTool, type Explanation, explainPlan } from "../../graph/explain.ts";
import type { Exemption } from "../../graph/explain-exemptions.ts";
import { describeStage } from "../../nodes/stage.ts";
import { readConfig, tenantOf } from "../config.ts";
import { readGraphs } from "../graph-files.ts";
import { createPlanner } from "../graph-plans.ts";
import type { ConfigOptions } from "../options.ts";
import { type OutputOptions, show } from "../output.ts";
import { UsageError } from "../report-error.ts";

interface ExplainedFile extends Explanation {
  file: string;
  /** `file` is null for a child that is not at hand. */
  children: (Explanation["children"][number] & { file: string | null })[];
}

/** Explains each file and then each graph that they run, once. */
export async function explain(files: string[], options: ConfigOptions & OutputOptions): Promise<void> {
  const config = await readConfig(options);
  if (!config) throw new UsageError("No config was found, and it says which tools are sensitive. Give --config.");
  const given = await readGraphs(files, config);
  const { planOf, catalog, children } = await createPlanner(given, config, tenantOf(options));
  const sources = [...new Set([...given, ...children.values()])];
  const graphs: ExplainedFile[] = [];
  // A child's own refusal says more than its parent's.
  for (const source of childrenFirst(sources, ({ graph }) => graph)) {
    const explanation = explainPlan(await planOf(source), catalog);
    const located = explanation.children.map((child) => ({
      ...child,
      file: (child.version === undefined && children.get(child.graph)?.file) || null,
    }));
    graphs[sources.indexOf(source)] = { file: source.file, ...explanation, children: located };
  }
  show(options, { graphs }, graphs.flatMap((graph) => ["", ...graphLines(graph)]).slice(1));
}

function graphLines({ id, file, tools, children }: ExplainedFile): string[] {
  return [
    `Graph ${id} (${file})`,
    ...(tools.length > 0 ? tools.flatMap(toolLines) : ["  None of its own nodes calls a sensitive tool."]),
    ...children.map(({ nodeId, graph, version, file }) => {
      const name = version === undefined ? graph : `version ${version} of ${graph}`;
      return `  Node ${nodeId} runs ${name}${file ? "" : ", which is not at hand: its calls are not shown"}.`;
    }),
  ];
}

function toolLines({ name, floor, calls, agents }: ExplainedTool): string[] {
  return [
    `  Tool ${name}`,
    ...floor.map((rule, index) => {
      const when = rule.when === null ? "always" : `when ${rule.when}`;
      return `    rule ${index + 1}: ${describeStage(rule)}${selfApproval(rule)}, ${when}`;
    }),
    ...calls.flatMap(callLines),
    ...agents.flatMap((nodeId) => [
      `    Node ${nodeId}`,
      "      a model may call it; each call is put to the rules above",
    ]),
  ];
}

function callLines({ nodeId, gates, withoutApproval, withoutRule }: ExplainedCall): string[] {
  const gateLines = gates.map((gate) => {
    const meets = gate.meets.length > 0 ? `rule ${gate.meets.map((index) => index + 1).join(" or ")}` : "no rule";
    return `gate ${gate.nodeId}: ${gate.stages.map(stageText).join(", then ")}${selfApproval(gate)}; meets ${meets}`;
  });
  const unapproved = answerOf(withoutApproval);
  // A path with no approval at all meets no rule either, and need not be repeated for each.
  const ruleLines = withoutRule.flatMap((exemption, index) =>
    answerOf(exemption) === unapproved ? [] : [`without rule ${index + 1}: ${answerOf(exemption)}`],
  );
  const lines = [...(gates.length > 0 ? gateLines : ["no gate"]), `without approval: ${unapproved}`, ...ruleLines];
  return [`    Node ${nodeId}`, ...lines.map((line) => `      ${line}`)];
}

/** Before a run, users that an expression chooses are not known, and a stage with a condition counts as skipped. */
function stageText(stage: Stage): string {
  const isChosen = stage.roles.length + stage.users.length === 0;
  const people = describeStage(isChosen ? { ...stage, users: ["those whom the run names"] } : stage);
  return stage.skipped ? `${people} (if its condition holds)` : people;
}

function answerOf(exemption: Exemption): string {
  if (exemption.answer === "yes") return `along ${exemption.path.join(" -> ")}, where "when" is ruled out`;
  return exemption.answer === "no" ? "never" : 'too involved to tell, but only where "when" is ruled out';
}

function selfApproval({ allowSelfApproval }: { allowSelfApproval: boolean }): string {
  return allowSelfApproval ? " (the requester too)" : "";
}
