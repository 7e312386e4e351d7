import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import type { ApiKey } from "../../../schemas/principal.ts";
import { api } from "../state/api.ts";
import { holds, useMe } from "../state/session.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Pager } from "../ui/pager.tsx";
import { Loaded } from "../ui/states.tsx";
import { formatMoment } from "../ui/time.tsx";
import { KeyDialog } from "./key-dialog.tsx";
import { Confirm, Entry, Group, joined, List } from "./parts.tsx";
import { useDialog } from "./use-dialog.ts";
import { usePaged } from "./use-paged.ts";

export function KeysView(): ReactNode {
  const page = usePaged("keys", api.keys.list);
  const { dialog, open, close } = useDialog(page.reload);
  const isAdmin = holds(useMe(), "admin");
  const revoke = ({ id, label, user }: ApiKey): void =>
    open(
      <Confirm verb="Revoke" what={label ?? "this key"} onConfirm={() => api.keys.revoke(id)} onClose={close}>
        Whatever uses it to act as {user} stops working at once.
      </Confirm>,
    );
  return (
    <Group
      title="API keys"
      description="A key acts as its user, with that user's roles."
      action={
        isAdmin && (
          <Button variant="primary" icon={Plus} onClick={() => open(<KeyDialog onClose={close} />)}>
            Create key
          </Button>
        )
      }
    >
      <Loaded query={page}>
        {({ items, next }) => (
          <>
            <List empty="There are no keys yet.">
              {items.map((key) => (
                <Entry
                  key={key.id}
                  name={key.label ?? key.id}
                  badges={key.revokedAt && <Badge>Revoked</Badge>}
                  actions={isAdmin && !key.revokedAt && <Button onClick={() => revoke(key)}>Revoke</Button>}
                >
                  {joined(
                    `Acts as ${key.user}`,
                    `Created by ${key.createdBy} on ${formatMoment(key.createdAt)}`,
                    key.label && key.id,
                  )}
                </Entry>
              ))}
            </List>
            <Pager next={next} />
          </>
        )}
      </Loaded>
      {dialog}
    </Group>
  );
}
