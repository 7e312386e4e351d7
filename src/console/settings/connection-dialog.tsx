import type { ReactNode } from "react";
import type { Provider } from "../../../schemas/provider.ts";
import { api } from "../state/api.ts";
import { announce } from "../state/toasts.ts";
import { useAction } from "../state/use-action.ts";
import { useQuery } from "../state/use-query.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { ErrorNotice, Notice } from "../ui/notice.tsx";
import { Loading } from "../ui/states.tsx";
import { plural } from "../ui/wording.ts";
import { Entry, List } from "./parts.tsx";

interface Props {
  name: string;
  /** Given if its model may be changed to one that was found. */
  editable?: Provider;
  onClose(): void;
}

export function ConnectionDialog({ name, editable, onClose }: Props): ReactNode {
  const { data: page, error } = useQuery(["discover", name], () => api.models.discover(name, { limit: 1000 }));
  const action = useAction();
  const choose = async ({ provider, baseUrl, structuredOutput }: Provider, model: string): Promise<void> => {
    await api.providers.save(name, { provider, baseUrl, structuredOutput, model });
    announce(`${name} now uses ${model}`);
    onClose();
  };
  return (
    <Dialog title={`Connection to ${name}`} onClose={onClose}>
      <ErrorNotice error={error ?? action.error} />
      {!page && !error && <Loading />}
      {page && (
        <>
          <Notice tone="success" title="Connected">
            The server lists {page.next && "more than "}
            {plural(page.items.length, "model")}.
          </Notice>
          <List empty="It has no models.">
            {page.items.map(({ id, configured }) => (
              <Entry
                key={id}
                name={id}
                badges={configured && <Badge tone="accent">In use</Badge>}
                actions={
                  editable &&
                  editable.model !== id && <Button onClick={() => action.run(() => choose(editable, id))}>Use</Button>
                }
              />
            ))}
          </List>
        </>
      )}
    </Dialog>
  );
}
