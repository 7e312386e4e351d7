import { Circle, CircleCheck, CircleDashed, CircleDot } from "lucide-react";
import type { ReactNode } from "react";
import type { ApprovalRequest, Decision, People } from "../../../schemas/approval.ts";
import { RelativeTime } from "../ui/time.tsx";
import { Text, Value } from "../ui/value.tsx";

const DID = { approve: "approved", reject: "rejected", respond: "responded" };

/** The stages, how far each has come, and what people have said. */
export function Progress({ request }: { request: ApprovalRequest }): ReactNode {
  const { stages, decisions, status, allowed } = request;
  const wanted = allowed.includes("approve") ? "approve" : "respond";
  return (
    <ol className="stack">
      {stages.map((stage, index) => {
        const made = decisions.filter((decision) => decision.stage === index);
        const count = made.filter(({ decision, voided }) => decision === wanted && !voided).length;
        const [isMet, isNow] = [count >= stage.quorum, status === "pending" && index === request.stage];
        const Icon = stage.skipped ? CircleDashed : isMet ? CircleCheck : isNow ? CircleDot : Circle;
        const people = [stage, ...(stage.escalatedTo ?? [])].map(peopleText).join("; or ");
        return (
          <li
            // biome-ignore lint/suspicious/noArrayIndexKey: a stage is known by its place
            key={index}
            className="request-stage"
            data-tone={isMet ? "success" : isNow ? "accent" : "neutral"}
            aria-current={isNow ? "step" : undefined}
          >
            <Icon className="toned" />
            <div className="grow stack tight">
              <div className="row">
                <p className="grow">
                  <strong>{stage.label ?? people}</strong>
                  {stage.label && <span className="muted"> · {people}</span>}
                </p>
                <span className="muted small number">
                  {stage.skipped ? "Not needed" : `${count} of ${stage.quorum}`}
                </span>
              </div>
              {made.map((decision) => (
                <Said key={`${decision.user} ${decision.at} ${decision.digest}`} decision={decision} />
              ))}
            </div>
          </li>
        );
      })}
    </ol>
  );
}

function peopleText({ roles, users }: People): string {
  const role = roles.join(" or ");
  if (users.length === 0) return role ? `Role ${role}` : "Nobody";
  return users.join(", ") + (role && ` as ${role}`);
}

function Said({ decision }: { decision: Decision }): ReactNode {
  const { user, onBehalfOf, at, comment, edits, voided } = decision;
  return (
    <div className="request-said small">
      <p>
        <strong>{user}</strong> {DID[decision.decision]}
        {edits && " with changes"}
        {onBehalfOf && ` for ${onBehalfOf.user}`}
        <span className="muted">
          {" · "}
          <RelativeTime at={at} />
          {voided && " · no longer counts"}
        </span>
      </p>
      {edits && <Value value={edits} />}
      {comment && <Text>{comment}</Text>}
    </div>
  );
}
