import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import { api } from "../state/api.ts";
import { holds, useMe } from "../state/session.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Pager } from "../ui/pager.tsx";
import { Loaded } from "../ui/states.tsx";
import { plural } from "../ui/wording.ts";
import { Confirm, Entry, Group, joined, List } from "./parts.tsx";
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
    <Group
      title="Agent profiles"
      description="A model, instructions and tools that several nodes share. A change reaches a graph when it is next published."
      action={
        mayEdit && (
          <Button variant="primary" icon={Plus} onClick={() => open(<ProfileDialog onClose={close} />)}>
            Add profile
          </Button>
        )
      }
    >
      <Loaded query={page}>
        {({ items, next }) => (
          <>
            <List empty="There are no profiles yet.">
              {items.map((profile) => (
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
