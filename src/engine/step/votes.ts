import type { ApprovalRequest, Decision } from "../../../schemas/approval.ts";
import { own } from "../../../schemas/json.ts";
import { areConcurrent } from "../../graph/plan/tree.ts";
import type { Vote } from "../../nodes/activity.ts";
import type { OpenRequest } from "./document.ts";
import { callDigest, rulesFor } from "./floor.ts";
import type { WorkingRun } from "./working-run.ts";

type Decided = Pick<ApprovalRequest, "decisions">;

/** The decisions that still count. */
export function standing({ decisions }: Decided, verdict?: Decision["decision"]): Decision[] {
  return decisions.filter(({ decision, voided }) => !voided && (verdict === undefined || decision === verdict));
}

/** A delegated vote uses up both the delegate and the person whom it is for. */
export function personsOf({ user, onBehalfOf }: Vote): string[] {
  return onBehalfOf ? [user, onBehalfOf.user] : [user];
}

/** How many more approvals each stage needs. */
export function vacancies(request: Decided & Pick<ApprovalRequest, "stages">): number[] {
  const approvals = standing(request, "approve");
  return request.stages.map(({ quorum, skipped }, index) =>
    skipped ? 0 : Math.max(0, quorum - approvals.filter(({ stage }) => stage === index).length),
  );
}

/** Who may not approve a request because of what they have approved elsewhere in the run, each with the reason. */
export function barredElsewhere(run: WorkingRun, open: OpenRequest): Map<string, string> {
  const { request, gate, forCall } = open;
  const barred = new Map<string, string>();
  const bar = (persons: string[], reason: string): void => {
    for (const person of persons) barred.set(person, reason);
  };
  const others = run.all("request").flatMap(([, other]) => (other.request.id === request.id ? [] : [other]));
  const votersOf = (other: OpenRequest): string[] => standing(other.request, "approve").flatMap(personsOf);

  for (const gateId of gate.differentFrom) {
    bar(own(run.approvers, gateId) ?? [], `has approved at "${gateId}", and this gate needs other people`);
  }
  for (const [gateId, persons] of Object.entries(run.approvers)) {
    // Between lanes, either gate may be the one that is decided first.
    const other = run.node(gateId);
    if (!other.gate?.differentFrom.includes(request.nodeId) || !areConcurrent(other, run.node(request.nodeId)))
      continue;
    bar(persons, `has approved at "${gateId}", and the two gates need different people`);
  }
  for (const other of others) {
    const { nodeId } = other.request;
    if (!gate.differentFrom.includes(nodeId) && !other.gate.differentFrom.includes(request.nodeId)) continue;
    bar(votersOf(other), `has approved at "${nodeId}", and the two gates need different people`);
  }
  for (const { nodeId, tool: name, args } of request.calls) {
    const tool = run.around.catalog.tools.get(name);
    if (!tool || rulesFor(run, tool, args).length < 2) continue;
    const digest = callDigest(name, args);
    const call = forCall === undefined ? undefined : run.activity(forCall);
    const grants = call?.kind === "call" ? call.grants : (own(run.context.grants, run.node(nodeId).key) ?? []);
    // A gate's new grant takes the place of its old one.
    const granted = grants.filter((grant) => grant.digest === digest && (call || grant.gateId !== request.nodeId));
    const pending = others.filter(
      (other) => other.forCall === forCall && other.request.calls.some((shown) => shown.nodeId === nodeId),
    );
    const voters = [...granted.flatMap(({ votes }) => votes.flatMap(personsOf)), ...pending.flatMap(votersOf)];
    bar(voters, `has already approved this call of "${name}", and each of its rules needs other people`);
  }
  return barred;
}
