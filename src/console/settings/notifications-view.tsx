import type { ReactNode } from "react";
import type { FailedNotification } from "../../../schemas/notification.ts";
import { api } from "../state/api.ts";
import { hrefOf } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import { announce } from "../state/toasts.ts";
import { useAction } from "../state/use-action.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { ErrorNotice } from "../ui/notice.tsx";
import { Pager } from "../ui/pager.tsx";
import { Loaded } from "../ui/states.tsx";
import { RelativeTime } from "../ui/time.tsx";
import { plural, shortId } from "../ui/wording.ts";
import { Entry, Group, joined, List } from "./parts.tsx";
import { usePaged } from "./use-paged.ts";

export function NotificationsView(): ReactNode {
  const page = usePaged("notifications", api.notifications.list);
  return (
    <Group title="Failed notifications" description="Messages that were given up on, oldest first.">
      <Loaded query={page}>
        {({ items, next }) => (
          <>
            <List empty="No notification has failed.">
              {items.map((failed) => (
                <Failed key={failed.id} failed={failed} onChange={page.reload} />
              ))}
            </List>
            <Pager next={next} />
          </>
        )}
      </Loaded>
    </Group>
  );
}

function Failed({ failed, onChange }: { failed: FailedNotification; onChange(): void }): ReactNode {
  const { id, channel, event, graphId, runId, user, attempts, error, failedAt } = failed;
  const [me, action] = [useMe(), useAction()];
  const settle = (verb: "retry" | "dismiss", done: string): Promise<void> =>
    action.run(async () => {
      await api.notifications[verb](id);
      announce(done);
      onChange();
    });
  return (
    <Entry
      name={channel}
      badges={<Badge>{event}</Badge>}
      actions={
        holds(me, "operator") && (
          <>
            <Button onClick={() => settle("retry", "It is back in the outbox")}>Retry</Button>
            <Button onClick={() => settle("dismiss", "Dismissed")}>Dismiss</Button>
          </>
        )
      }
    >
      <p>{error.message}</p>
      <p>
        <a href={hrefOf(["runs", runId])}>
          {graphId} {shortId(runId)}
        </a>{" "}
        · {joined(user && `For ${user}`, plural(attempts, "attempt"))} · <RelativeTime at={failedAt} />
      </p>
      <ErrorNotice error={action.error} />
    </Entry>
  );
}
