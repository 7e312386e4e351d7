import { Play, Plus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Dataset } from "../../../schemas/dataset.ts";
import type { Json } from "../../../schemas/json.ts";
import { api } from "../state/api.ts";
import { hrefWith, oneOf, useRoute } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import { useQuery } from "../state/use-query.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Page } from "../ui/page.tsx";
import { Pager } from "../ui/pager.tsx";
import { Loaded } from "../ui/states.tsx";
import { Tabs } from "../ui/tabs.tsx";
import { Text, Value } from "../ui/value.tsx";
import { plural } from "../ui/wording.ts";
import { AddRunsDialog, DeleteDialog, StartDialog } from "./dataset-dialogs.tsx";
import { ExperimentList } from "./experiment-list.tsx";
import { Table } from "./table.tsx";

const DIALOGS = { start: StartDialog, add: AddRunsDialog, delete: DeleteDialog };

export function DatasetPage({ name }: { name: string }): ReactNode {
  const { query } = useRoute();
  const version = Number(query.get("version")) || undefined;
  const shown = oneOf(query.get("tab"), ["examples", "experiments"]);
  const [open, setOpen] = useState<keyof typeof DIALOGS>();
  const found = useQuery(["dataset", name, version], () => api.datasets.get(name, { version }), { revision: open });
  const Dialog = open && DIALOGS[open];
  const tabs = Object.entries({ examples: "Examples", experiments: "Experiments" }).map(([tab, label]) => ({
    label,
    href: hrefWith({ tab, cursor: null }),
    isCurrent: tab === shown,
  }));
  const actions = holds(useMe(), "designer") && (
    <>
      <Button icon={Trash2} onClick={() => setOpen("delete")}>
        Delete…
      </Button>
      <Button icon={Plus} onClick={() => setOpen("add")}>
        Add runs…
      </Button>
      <Button variant="primary" icon={Play} onClick={() => setOpen("start")}>
        Start an experiment…
      </Button>
    </>
  );
  return (
    <Loaded query={found}>
      {(dataset) => (
        <Page
          title={name}
          actions={actions}
          description={`Version ${dataset.version}, with ${plural(dataset.count, "example")}. ${dataset.description ?? ""}`}
        >
          <div className="row small">
            {dataset.version > 1 && (
              <a href={hrefWith({ version: dataset.version - 1, cursor: null })}>The version before</a>
            )}
            {version && <a href={hrefWith({ version: null, cursor: null })}>The current version</a>}
          </div>
          <Tabs label="Dataset" tabs={tabs} />
          {shown === "examples" ? <Examples dataset={dataset} /> : <ExperimentList dataset={name} />}
          {Dialog && <Dialog dataset={dataset} onClose={() => setOpen(undefined)} />}
        </Page>
      )}
    </Loaded>
  );
}

function Examples({ dataset: { name, version } }: { dataset: Dataset }): ReactNode {
  const cursor = useRoute().query.get("cursor") ?? undefined;
  const page = useQuery(["examples", name, version, cursor], () =>
    api.datasets.examples(name, { version, cursor, limit: 50 }),
  );
  return (
    <Loaded query={page}>
      {({ items, next }) => (
        <>
          <Table label="Examples" headings={["Example", "Input", "Script", "Reference"]}>
            {items.map(({ id, node, input, script, reference }) => (
              <tr key={id}>
                <td>
                  <Text>{id}</Text> {node && <Badge>Only {node}</Badge>}
                </td>
                {Object.entries({ input, script, reference }).map(([column, value]) => (
                  <td key={column} className="value-cell">
                    <Value value={value as Json | undefined} />
                  </td>
                ))}
              </tr>
            ))}
          </Table>
          <Pager next={next} />
        </>
      )}
    </Loaded>
  );
}
