import type { ReactNode } from "react";
import { api } from "../state/api.ts";
import { useQuery } from "../state/use-query.ts";
import { Badge } from "../ui/badge.tsx";
import { Loaded } from "../ui/states.tsx";
import { formatMoment } from "../ui/time.tsx";
import { Entry, Group, joined, List } from "./parts.tsx";

export function TriggersView(): ReactNode {
  const triggers = useQuery("triggers", api.triggers.list);
  return (
    <Loaded query={triggers}>
      {({ webhooks, schedules }) => (
        <>
          <Group
            title="Webhooks"
            description="Signed requests that start or signal runs. The operator sets them in the config."
          >
            <List empty="The config gives no webhooks.">
              {webhooks.map(({ name, graph, scheme }) => (
                <Entry key={name} name={name} badges={<Badge>{scheme} signature</Badge>}>
                  For {graph} · <code>POST /hooks/{name}</code>
                </Entry>
              ))}
            </List>
          </Group>
          <Group title="Schedules" description="Runs that start by the clock. The operator sets them in the config.">
            <List empty="The config gives no schedules.">
              {schedules.map(({ name, graph, cron, timeZone, nextAt }) => (
                <Entry key={name} name={name}>
                  Starts {graph} · <code>{cron}</code>{" "}
                  {joined(`in ${timeZone}`, nextAt ? `Next on ${formatMoment(nextAt)}` : "Never again")}
                </Entry>
              ))}
            </List>
          </Group>
        </>
      )}
    </Loaded>
  );
}
