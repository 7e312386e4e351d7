import type { ReactNode } from "react";
import { api } from "../state/api.ts";
import { holds, useMe } from "../state/session.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { PagedGroup } from "./paged-group.tsx";
import { Entry, joined } from "./parts.tsx";
import { useDialog } from "./use-dialog.ts";
import { usePaged } from "./use-paged.ts";
import { UserDialog } from "./user-dialog.tsx";

export function UsersView(): ReactNode {
  const page = usePaged("users", api.users.list);
  const { dialog, open, close } = useDialog(page.reload);
  const isAdmin = holds(useMe(), "admin");
  return (
    <PagedGroup
      title="Users and roles"
      description="Roles say what a person may do, and which requests they may decide."
      empty="There are no users yet."
      page={page}
      add={isAdmin && { label: "Add user", onClick: () => open(<UserDialog onClose={close} />) }}
      dialog={dialog}
    >
      {(user) => (
        <Entry
          key={user.id}
          name={user.id}
          badges={
            <>
              {user.disabled && <Badge tone="danger">Disabled</Badge>}
              {user.roles.map((role) => (
                <Badge key={role}>{role}</Badge>
              ))}
            </>
          }
          actions={isAdmin && <Button onClick={() => open(<UserDialog user={user} onClose={close} />)}>Edit</Button>}
        >
          {joined(
            user.email,
            user.manager && `Reports to ${user.manager}`,
            user.identity && "Signs in through the identity provider",
          )}
        </Entry>
      )}
    </PagedGroup>
  );
}
