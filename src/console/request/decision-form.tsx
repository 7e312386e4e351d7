import { Check, Pencil, Reply, Undo2, X } from "lucide-react";
import { type MouseEvent, type ReactNode, useRef, useState } from "react";
import type { ApprovalRequest, Decide } from "../../../schemas/approval.ts";
import type { Review } from "../../../schemas/inbox.ts";
import { SchemaForm } from "../form/schema-form.tsx";
import { api } from "../state/api.ts";
import { announce } from "../state/toasts.ts";
import { useAction } from "../state/use-action.ts";
import { Button } from "../ui/button.tsx";
import { Field } from "../ui/field.tsx";
import { ErrorNotice, Notice } from "../ui/notice.tsx";
import { Card } from "../ui/page.tsx";
import { Calls, Compared } from "./calls.tsx";
import { useEdits } from "./use-edits.ts";

type Verdict = Decide["decision"];

const DONE = { approve: "You approved", reject: "You rejected", respond: "You responded to" };

interface DecisionFormProps {
  review: Review;
  /** The request as the reader has taken it in. */
  seen: ApprovalRequest;
  /** It has changed since, so nothing may be sent. */
  isHeld: boolean;
  onRefused(): void;
  onDecided(): void;
}

export function DecisionForm({ review, seen, isHeld, onRefused, onDecided }: DecisionFormProps): ReactNode {
  const { request, refusals, onBehalfOf } = review;
  const isQuestion = !request.allowed.includes("approve");
  const offered = request.allowed.filter((verdict) => !refusals[verdict]);
  const reasons = [...new Set(request.allowed.flatMap((verdict) => refusals[verdict]?.message ?? []))];
  const editing = useEdits(seen, isQuestion);
  const [comment, setComment] = useState("");
  const [problem, setProblem] = useState<string>();
  const form = useRef<HTMLFormElement>(null);
  const action = useAction();
  const canEdit = Object.keys(seen.editable).length > 0 && offered.includes(isQuestion ? "respond" : "approve");

  const decide =
    (decision: Verdict) =>
    (event: MouseEvent): void => {
      // The second click of a double click would land on the next request's button.
      if (event.detail > 1) return;
      const takesEdits = decision === (isQuestion ? "respond" : "approve");
      const edits = takesEdits ? editing.edits : undefined;
      const needsComment = request.needsComment.includes(decision) || (decision === "respond" && !edits);
      const isMissing = needsComment && comment.trim() === "";
      setProblem(
        isMissing
          ? isQuestion && decision === "respond"
            ? "Write an answer first."
            : `To ${decision}, say why.`
          : undefined,
      );
      if (isMissing || (takesEdits && !form.current?.reportValidity())) return;
      void action.run(async () => {
        const given = { decision, digest: seen.digest, edits, comment: comment.trim() || undefined };
        await api.approvals
          .decide(request.id, { ...given, onBehalfOf: onBehalfOf ?? undefined })
          .catch((error: unknown) => {
            onRefused();
            throw error;
          });
        announce(`${DONE[decision]}: ${editing.preview?.title ?? request.title}`);
        onDecided();
      });
    };

  if (offered.length === 0) {
    return <Notice title="You cannot decide this request.">{reasons.join(" ")}</Notice>;
  }
  const isDisabled = isHeld || action.isBusy;
  return (
    <Card
      title={isQuestion ? "Your answer" : "Your decision"}
      aside={onBehalfOf && <span className="muted small">On behalf of {onBehalfOf}</span>}
    >
      <form ref={form} className="stack" onSubmit={(event) => event.preventDefault()}>
        {canEdit && editing.values && (
          <SchemaForm key={seen.digest} schema={editing.schema} value={editing.values} onChange={editing.change} />
        )}
        {editing.edits && !isQuestion && (
          <section className="request-edits stack" aria-label="Your changes">
            <div className="stack tight">
              <h3>Your changes</h3>
              <Compared values={editing.edits} before={editing.replaced} />
            </div>
            {editing.preview && <Calls calls={editing.preview.calls} before={seen.calls} />}
            {request.decisions.some(({ voided }) => !voided) && (
              <p className="muted small">Changes void the decisions made so far.</p>
            )}
            <ErrorNotice error={editing.refusal} />
          </section>
        )}
        <Field label={isQuestion ? "Reply" : "Comment"} problem={problem}>
          {(control) => (
            <textarea
              {...control}
              className="input request-comment"
              maxLength={10_000}
              value={comment}
              onChange={({ target }) => setComment(target.value)}
            />
          )}
        </Field>
        {reasons.length > 0 && <Notice>{reasons.join(" ")}</Notice>}
        {!isHeld && <ErrorNotice error={action.error} />}
        <div className="row request-actions">
          {offered.includes("approve") && (
            <Button
              variant="primary"
              icon={Check}
              disabled={isDisabled || (!!editing.edits && !editing.preview)}
              onClick={decide("approve")}
            >
              {editing.edits ? "Approve with changes" : "Approve"}
            </Button>
          )}
          {offered.includes("respond") && (
            <Button
              variant={isQuestion ? "primary" : undefined}
              icon={Reply}
              disabled={isDisabled}
              onClick={decide("respond")}
            >
              {isQuestion ? "Send answer" : "Send back"}
            </Button>
          )}
          {offered.includes("reject") && (
            <Button icon={X} disabled={isDisabled} onClick={decide("reject")}>
              {isQuestion ? "Decline" : "Reject"}
            </Button>
          )}
          {canEdit && !isQuestion && (
            <Button
              variant="quiet"
              icon={editing.values ? Undo2 : Pencil}
              disabled={isDisabled}
              onClick={() => editing.change(editing.values ? undefined : seen.editable)}
            >
              {editing.values ? "Discard changes" : "Edit values"}
            </Button>
          )}
        </div>
      </form>
    </Card>
  );
}
