import { Plus, UserRoundCheck } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Delegation } from "../../../schemas/delegation.ts";
import { api } from "../state/api.ts";
import { useRoute } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import { useAction } from "../state/use-action.ts";
import { useQuery } from "../state/use-query.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";
import { Pager } from "../ui/pager.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { formatMoment, useNow } from "../ui/time.tsx";
import { DelegateDialog } from "./delegate-dialog.tsx";

export default function DelegationsPage(): ReactNode {
  const cursor = useRoute().query.get("cursor") ?? undefined;
  const [isAdding, setAdding] = useState(false);
  const page = useQuery(["delegations", cursor], () => api.delegations.list({ cursor }), { revision: isAdding });
  return (
    <Page
      title="Delegations"
      description="Who decides for whom while they are away."
      isNarrow
      actions={
        <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
          Delegate
        </Button>
      }
    >
      <Loaded query={page}>
        {({ items, next }) => (
          <div className="stack tight">
            {items.length === 0 && (
              <Empty icon={UserRoundCheck} title="No delegations">
                Going away? Name someone to decide your requests until you are back.
              </Empty>
            )}
            {items.map((delegation) => (
              <Row key={delegation.id} delegation={delegation} onChange={page.reload} />
            ))}
            <Pager next={next} />
          </div>
        )}
      </Loaded>
      {isAdding && <DelegateDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}

function Row({ delegation, onChange }: { delegation: Delegation; onChange(): void }): ReactNode {
  const { id, from, to, start, end, reason, revokedAt } = delegation;
  const [me, now, action] = [useMe(), useNow(), useAction()];
  const isOver = revokedAt !== null || Date.parse(end) <= now;
  const phase = revokedAt ? "Revoked" : isOver ? "Ended" : Date.parse(start) > now ? "Planned" : "Active";
  return (
    <div className="card card-body stack tight">
      <div className="row">
        <div className="grow">
          <p>
            <strong>{to}</strong> decides for <strong>{from}</strong>
          </p>
          <p className="muted small">
            {formatMoment(start)} to {formatMoment(end)}
            {reason && ` · ${reason}`}
          </p>
        </div>
        <Badge tone={phase === "Active" ? "success" : "neutral"}>{phase}</Badge>
        {!isOver && (from === me.user || holds(me, "operator")) && (
          <Button isBusy={action.isBusy} onClick={() => action.run(() => api.delegations.revoke(id).then(onChange))}>
            Revoke
          </Button>
        )}
      </div>
      <ErrorNotice error={action.error} />
    </div>
  );
}
