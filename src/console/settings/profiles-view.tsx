import type { ReactNode } from "react";
import { api } from "../state/api.ts";
import { holds, useMe } from "../state/session.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { plural } from "../ui/wording.ts";
import { PagedGroup } from "./paged-group.tsx";
import { Confirm, Entry, joined } from "./parts.tsx";
import { ProfileDialog } from "./profile-dialog.tsx";
import { useDialog } from "./use-dialog.ts";
import { usePaged } from "./use-paged.ts";

export function ProfilesView(): ReactNode {
  const page = usePaged("profiles", api.profiles.list);
  const { dialog, open, close } = useDialog(page.reload);
  const mayEdit = holds(useMe(), "designer");
  const remove = (name: string): void =>
    open(
      <Confirm verb="Delete" what={name} onConfirm={() => api.profiles.delete(name)} onClose={close}>
        Published versions keep their copy. A graph that names it cannot be published again without it.
      </Confirm>,
    );
  return (
    <PagedGroup
      title="Agent profiles"
      description="A model, instructions and tools that several nodes share. A change reaches a graph when it is next published."
      empty="There are no profiles yet."
      page={page}
      add={mayEdit && { label: "Add profile", onClick: () => open(<ProfileDialog onClose={close} />) }}
      dialog={dialog}
    >
      {(profile) => (
        <Entry
          key={profile.name}
          name={profile.name}
          badges={profile.role && <Badge>{profile.role}</Badge>}
          actions={
            mayEdit && (
              <>
                <Button onClick={() => open(<ProfileDialog profile={profile} onClose={close} />)}>Edit</Button>
                <Button onClick={() => remove(profile.name)}>Delete</Button>
              </>
            )
          }
        >
          <p>{profile.description}</p>
          <p>
            {joined(
              profile.model,
              profile.tools && plural(profile.tools.length, "tool"),
              `Saved by ${profile.updatedBy}`,
            )}
          </p>
        </Entry>
      )}
    </PagedGroup>
  );
}
