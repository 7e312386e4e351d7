import type { ReactNode } from "react";
import type { ApiKey } from "../../../schemas/principal.ts";
import { api } from "../state/api.ts";
import { holds, useMe } from "../state/session.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { formatMoment } from "../ui/time.tsx";
import { KeyDialog } from "./key-dialog.tsx";
import { PagedGroup } from "./paged-group.tsx";
import { Confirm, Entry, joined } from "./parts.tsx";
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
    <PagedGroup
      title="API keys"
      description="A key acts as its user, with that user's roles."
      empty="There are no keys yet."
      page={page}
      add={isAdmin && { label: "Create key", onClick: () => open(<KeyDialog onClose={close} />) }}
      dialog={dialog}
    >
      {(key) => (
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
      )}
    </PagedGroup>
  );
}
