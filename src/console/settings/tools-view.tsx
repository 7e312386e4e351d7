import { ShieldCheck } from "lucide-react";
import type { ReactNode } from "react";
import type { CatalogTool } from "../../../schemas/catalog.ts";
import { api } from "../state/api.ts";
import { useQuery } from "../state/use-query.ts";
import { Badge } from "../ui/badge.tsx";
import { Loaded } from "../ui/states.tsx";
import { Entry, Group, List } from "./parts.tsx";

export function ToolsView(): ReactNode {
  const catalog = useQuery("catalog", api.catalog);
  return (
    <Group
      title="Tools"
      description="What graphs may call, and the least approval that each call needs. The operator sets both in the config."
    >
      <Loaded query={catalog}>
        {({ tools }) => (
          <List empty="The config gives no tools.">
            {tools.map(({ name, description, sensitive, idempotent, approval }) => (
              <Entry
                key={name}
                name={name}
                badges={
                  <>
                    {sensitive ? (
                      <Badge tone="warning" icon={ShieldCheck}>
                        Needs approval
                      </Badge>
                    ) : (
                      <Badge>No approval</Badge>
                    )}
                    {idempotent && <Badge>Safe to repeat</Badge>}
                  </>
                }
              >
                <p>{description}</p>
                {approval.map((rule) => (
                  <p key={JSON.stringify(rule)}>
                    {rule.when ? (
                      <>
                        When <code>{rule.when}</code>
                      </>
                    ) : (
                      "Always"
                    )}
                    : {demandOf(rule)}
                  </p>
                ))}
              </Entry>
            ))}
          </List>
        )}
      </Loaded>
    </Group>
  );
}

function demandOf({ roles, users, quorum, allowSelfApproval }: CatalogTool["approval"][number]): string {
  const who = [
    quorum === 1 ? "1 person" : `${quorum} people`,
    users.length > 0 && `among ${users.join(", ")}`,
    roles.length > 0 && `with the role ${roles.join(" or ")}`,
  ];
  return `${who.filter(Boolean).join(" ")}, ${allowSelfApproval ? "who may be" : "other than"} the requester.`;
}
