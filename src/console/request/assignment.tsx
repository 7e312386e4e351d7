import { Hand, UserRoundCheck, UsersRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Review } from "../../../schemas/inbox.ts";
import { DelegateDialog } from "../delegations/delegate-dialog.tsx";
import { api } from "../state/api.ts";
import { useMe } from "../state/session.ts";
import { announce } from "../state/toasts.ts";
import { useAction } from "../state/use-action.ts";
import { Button } from "../ui/button.tsx";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { ErrorNotice } from "../ui/notice.tsx";

/** What changes who is looking at a request: claim, release, delegate and reassign. */
export function Assignment({ review, onChange }: { review: Review; onChange(): void }): ReactNode {
  const { request, refusals, onBehalfOf } = review;
  const { id, claimedBy } = request;
  const [me, action] = [useMe(), useAction()];
  const [dialog, setDialog] = useState<"delegate" | "reassign">();
  const close = (): void => {
    setDialog(undefined);
    onChange();
  };
  const toggle = claimedBy ? "release" : "claim";
  if (!claimedBy && refusals.claim && refusals.reassign) return null;
  return (
    <>
      {claimedBy && (
        <p className="muted small">
          Claimed by {claimedBy === me.user ? "you" : claimedBy}. Nobody else can decide it meanwhile.
        </p>
      )}
      <div className="row">
        {!refusals[toggle] && (
          <Button
            icon={Hand}
            isBusy={action.isBusy}
            onClick={() => action.run(() => api.approvals[toggle](id).finally(onChange))}
          >
            {claimedBy ? "Release" : "Claim"}
          </Button>
        )}
        {!refusals.claim && !onBehalfOf && (
          <Button icon={UserRoundCheck} onClick={() => setDialog("delegate")}>
            Delegate…
          </Button>
        )}
        {!refusals.reassign && (
          <Button icon={UsersRound} onClick={() => setDialog("reassign")}>
            Reassign…
          </Button>
        )}
      </div>
      <ErrorNotice error={action.error} />
      {dialog === "delegate" && <DelegateDialog onClose={close} />}
      {dialog === "reassign" && <ReassignDialog id={id} onClose={close} />}
    </>
  );
}

function ReassignDialog({ id, onClose }: { id: string; onClose(): void }): ReactNode {
  const [names, setNames] = useState("");
  const [comment, setComment] = useState("");
  const reassign = async (): Promise<void> => {
    const users = names.split(",").flatMap((name) => name.trim() || []);
    await api.approvals.reassign(id, { users, comment: comment || undefined });
    announce(`Reassigned to ${users.join(", ")}`);
  };
  return (
    <FormDialog title="Reassign this stage" submitLabel="Reassign" onSubmit={reassign} onClose={onClose}>
      <Field label="To" note="User ids, with commas between them. The tool's policy must admit each." isRequired>
        {(control) => <input {...control} value={names} onChange={({ target }) => setNames(target.value)} />}
      </Field>
      <Field label="Reason">
        {(control) => <input {...control} value={comment} onChange={({ target }) => setComment(target.value)} />}
      </Field>
    </FormDialog>
  );
}
