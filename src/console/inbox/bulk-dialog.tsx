import { type ReactNode, useState } from "react";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { Calls } from "../request/calls.tsx";
import { api } from "../state/api.ts";
import { announce } from "../state/toasts.ts";
import { Dialog, FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { Notice } from "../ui/notice.tsx";
import { Text } from "../ui/value.tsx";
import { plural } from "../ui/wording.ts";

export interface Bulk {
  decision: "approve" | "reject";
  /** As they were when the dialog opened. Their digests go with the decisions, so one that has changed since is refused. */
  requests: ApprovalRequest[];
}

export function BulkDialog({
  decision,
  requests,
  onDecided,
  onClose,
}: Bulk & { onDecided(): void; onClose(): void }): ReactNode {
  const [comment, setComment] = useState("");
  const [refused, setRefused] = useState<{ id: string; message: string }[]>();
  const [verb, done] = decision === "approve" ? ["Approve", "approved"] : ["Reject", "rejected"];
  const submit = async (): Promise<void> => {
    const decisions = requests.map(({ id, digest }) => ({
      id,
      digest,
      decision,
      comment: comment.trim() || undefined,
    }));
    const failures = (await api.approvals.decideMany({ decisions })).results.filter((result) => !result.ok);
    onDecided();
    if (failures.length > 0) setRefused(failures);
    else {
      announce(`You ${done} ${plural(requests.length, "request")}`);
      onClose();
    }
  };

  if (refused) {
    return (
      <Dialog title={`${requests.length - refused.length} of ${requests.length} ${done}`} onClose={onClose}>
        {refused.map(({ id, message }) => (
          <Notice
            key={id}
            tone="warning"
            title={<Text>{requests.find((request) => request.id === id)?.title ?? id}</Text>}
          >
            {message}
          </Notice>
        ))}
      </Dialog>
    );
  }
  const label = `${verb} ${plural(requests.length, "request")}`;
  return (
    <FormDialog
      title={label}
      submitLabel={label}
      isWide
      isDangerous={decision === "reject"}
      staysOpen
      onSubmit={submit}
      onClose={onClose}
    >
      <Field label="Comment" note="It goes with each decision.">
        {(control) => <textarea {...control} value={comment} onChange={({ target }) => setComment(target.value)} />}
      </Field>
      <ul className="stack tight">
        {requests.map(({ id, title, description, requester, calls }) => (
          <li key={id} className="card card-body stack tight">
            <p>
              <strong>
                <Text>{title}</Text>
              </strong>{" "}
              <span className="muted">from {requester}</span>
            </p>
            {description && <Text>{description}</Text>}
            <Calls calls={calls} />
          </li>
        ))}
      </ul>
    </FormDialog>
  );
}
