import type { ApprovalRequest, People, Stage } from "../../schemas/approval.ts";
import type { Diagnostic } from "../../schemas/diagnostic.ts";
import type { Run, TraceEvent } from "../../schemas/run.ts";
import type { Weakening } from "../../schemas/weakening.ts";
import { table } from "./table.ts";

type Fact = [label: string, value: string | null | undefined | false];

function facts(list: Fact[]): string[] {
  return table(list.flatMap(([label, value]) => (value ? [[`  ${label}`, value]] : [])));
}

export function diagnosticLines(diagnostics: Diagnostic[]): string[] {
  return diagnostics.flatMap(({ severity, code, message, nodeId, edgeId, path, example }) => {
    const place = [nodeId && ` at node ${nodeId}`, edgeId && ` at edge ${edgeId}`].join("");
    return [
      `  ${severity} ${code}${place}: ${message}`,
      ...(path ? [`    path: ${path.join(" -> ")}`] : []),
      ...(example ? [`    for example: ${JSON.stringify(example)}`] : []),
    ];
  });
}

export function weakeningLines(weakenings: Weakening[] = []): string[] {
  return weakenings.map(({ code, nodeId, message }) => `  warning ${code} at node ${nodeId}: ${message}`);
}

export function runLines(run: Run): string[] {
  return [
    `Run ${run.id}: ${run.status}`,
    ...facts([
      ["graph", `${run.graphId}, version ${run.graphVersion}`],
      ["key", run.key],
      ["requester", run.requester],
      ["parent", run.parentId && `${run.parentId}, at ${run.parentNodeId}`],
      ["fork of", run.forkOf && `${run.forkOf.runId}, after step ${run.forkOf.step}`],
      ["at", run.outcome === null && run.currentNodes.join(", ")],
      ["breakpoint", run.breakpoints.map(({ when, nodeId }) => `${when} ${nodeId}`).join(", ")],
      ["outcome", run.outcome],
      ["output", run.output !== null && JSON.stringify(run.output)],
      ["error", run.error && `${run.error.code} at ${run.error.nodeId}: ${run.error.message}`],
      ...run.unknownCalls.map(
        ({ id, tool, args, idempotencyKey, reason }): Fact => [
          "unknown call",
          `${id}: ${tool} ${JSON.stringify(args)}, idempotency key ${idempotencyKey}. ${reason}`,
        ],
      ),
      ["state", JSON.stringify(run.state)],
    ]),
  ];
}

/** All of a request, with nothing shortened: this is what a person approves. */
export function requestLines(request: ApprovalRequest): string[] {
  return [
    `Request ${request.id}: ${request.status}`,
    ...facts([
      ["title", request.title],
      ["description", request.description],
      ["run", `${request.runId} of ${request.graphId}, at ${request.nodeId}`],
      ["requester", request.requester],
      ...request.calls.map(({ tool, args }): Fact => ["call", `${tool} ${JSON.stringify(args)}`]),
      ["editable", Object.keys(request.editable).length > 0 && JSON.stringify(request.editable)],
      ...request.stages.map((stage, index) => stageFact(request, stage, index)),
      ["rejections", request.rejections > 1 && `${request.rejections} end it`],
      ["claimed by", request.claimedBy],
      ["flag", request.flag],
      ...request.decisions.map(
        ({ user, onBehalfOf, decision, at, comment, edits, voided }): Fact => [
          voided ? "voided" : "decision",
          [
            `${decision} by ${user}${onBehalfOf ? ` on behalf of ${onBehalfOf.user}` : ""} at ${at}`,
            edits && `editing ${JSON.stringify(edits)}`,
            comment,
          ]
            .filter(Boolean)
            .join(", "),
        ],
      ),
      ["expires", request.expiresAt],
      ["digest", request.digest],
    ]),
  ];
}

function stageFact({ stages, stage: current, status, decisions }: ApprovalRequest, stage: Stage, index: number): Fact {
  const { label, quorum, skipped, escalatedTo = [] } = stage;
  const approvals = decisions.filter((vote) => vote.stage === index && vote.decision === "approve" && !vote.voided);
  const parts = [
    `${quorum} ${[stage, ...escalatedTo].map(describePeople).join(", or by escalation ")}`,
    approvals.length > 0 && `has ${approvals.length}`,
    stages.length > 1 && status === "pending" && index === current && "deciding now",
  ];
  const state = skipped ? "skipped" : parts.filter(Boolean).join("; ");
  return [stages.length > 1 ? `stage ${index + 1}` : "needs", label ? `${label}: ${state}` : state];
}

function describePeople({ roles, users }: People): string {
  const who = [roles.length > 0 && `with role ${roles.join(" or ")}`, users.length > 0 && `of ${users.join(", ")}`];
  return who.filter(Boolean).join(" ") || "of nobody";
}

export function eventLine({ seq, step, runId, at, event, nodeId = "", ...details }: TraceEvent): string {
  const rest = Object.keys(details).length > 0 ? JSON.stringify(details) : "";
  return `${String(seq).padStart(4)}  ${at}  ${event.padEnd(19)}  ${nodeId.padEnd(10)}  ${rest}`.trimEnd();
}
