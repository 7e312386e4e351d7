import { KeyRound, Plus } from "lucide-react";
import type { ReactNode } from "react";
import type { ModelSummary } from "../../../schemas/model.ts";
import type { Provider } from "../../../schemas/provider.ts";
import { api } from "../state/api.ts";
import { holds, useMe } from "../state/session.ts";
import { useQuery } from "../state/use-query.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { Loaded } from "../ui/states.tsx";
import { ConnectionDialog } from "./connection-dialog.tsx";
import { Confirm, Entry, Group, joined, List } from "./parts.tsx";
import { ProviderDialog } from "./provider-dialog.tsx";
import { useDialog } from "./use-dialog.ts";

export function ProvidersView(): ReactNode {
  const me = useMe();
  const isAdmin = holds(me, "admin");
  const query = useQuery("providers", async () => {
    const [models, stored] = await Promise.all([
      api.models.list({ limit: 1000 }),
      holds(me, "auditor") ? api.providers.list() : undefined,
    ]);
    return { models: models.items, stored: stored?.items ?? [], hosts: stored?.hosts ?? [] };
  });
  const { dialog, open, close } = useDialog(query.reload);
  const hosts = query.data?.hosts ?? [];
  const mayEdit = isAdmin && hosts.length > 0;
  const edit = (provider?: Provider): void =>
    open(<ProviderDialog provider={provider} hosts={hosts} onClose={close} />);
  const remove = ({ name }: Provider): void =>
    open(
      <Confirm verb="Delete" what={name} onConfirm={() => api.providers.delete(name)} onClose={close}>
        Its key is deleted too. Graphs that name it take no new runs, and runs under way fail when they next call it.
      </Confirm>,
    );
  const testButton = (name: string, provider?: Provider): ReactNode =>
    holds(me, "designer") && (
      <Button
        onClick={() => open(<ConnectionDialog name={name} editable={mayEdit ? provider : undefined} onClose={close} />)}
      >
        Test connection
      </Button>
    );
  return (
    <Group
      title="Providers"
      description="The models that graphs and profiles can name."
      action={
        mayEdit && (
          <Button variant="primary" icon={Plus} onClick={() => edit()}>
            Add provider
          </Button>
        )
      }
    >
      <Loaded query={query}>
        {({ models, stored }) => (
          <>
            {isAdmin && !mayEdit && (
              <Notice>
                Providers can be added here once the operator sets <code>providers</code> in the config.
              </Notice>
            )}
            <List empty="There are no providers yet.">
              {[
                ...models
                  .filter((model) => !stored.some((provider) => isSame(model, provider)))
                  .map(({ key, id, provider }) => (
                    <Entry
                      key={`model ${key}`}
                      name={key}
                      badges={holds(me, "auditor") && <Badge>From the config</Badge>}
                      actions={testButton(key)}
                    >
                      {joined(id, provider)}
                    </Entry>
                  )),
                ...stored.map((provider) => (
                  <Entry
                    key={provider.name}
                    name={provider.name}
                    badges={
                      provider.hasKey ? (
                        <Badge tone="success" icon={KeyRound}>
                          Key stored
                        </Badge>
                      ) : (
                        <Badge>No key</Badge>
                      )
                    }
                    actions={
                      <>
                        {testButton(provider.name, provider)}
                        {mayEdit && <Button onClick={() => edit(provider)}>Edit</Button>}
                        {isAdmin && <Button onClick={() => remove(provider)}>Delete</Button>}
                      </>
                    }
                  >
                    {joined(provider.model, provider.provider, provider.baseUrl)}
                  </Entry>
                )),
              ]}
            </List>
          </>
        )}
      </Loaded>
      {dialog}
    </Group>
  );
}

function isSame({ key, id }: ModelSummary, { name, model }: Provider): boolean {
  return key === name && id === model;
}
