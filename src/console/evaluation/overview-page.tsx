import { Table2, Upload } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "../state/api.ts";
import { hrefOf, useRoute } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import { useQuery } from "../state/use-query.ts";
import { Button } from "../ui/button.tsx";
import { Page } from "../ui/page.tsx";
import { Pager } from "../ui/pager.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Tabs } from "../ui/tabs.tsx";
import { RelativeTime } from "../ui/time.tsx";
import { ExperimentList } from "./experiment-list.tsx";
import { ImportDialog } from "./import-dialog.tsx";
import { Table } from "./table.tsx";

export function OverviewPage({ shown }: { shown: "datasets" | "experiments" }): ReactNode {
  const [isImporting, setImporting] = useState(false);
  const tabs = Object.entries({ datasets: "Datasets", experiments: "Experiments" }).map(([kind, label]) => ({
    label,
    href: hrefOf(["evaluation", kind]),
    isCurrent: kind === shown,
  }));
  const actions = holds(useMe(), "designer") && (
    <Button variant="primary" icon={Upload} onClick={() => setImporting(true)}>
      Import a dataset
    </Button>
  );
  return (
    <Page title="Evaluation" description="Score a graph on examples before it meets real requests." actions={actions}>
      <Tabs label="Evaluation" tabs={tabs} />
      {shown === "datasets" ? <DatasetList /> : <ExperimentList />}
      {isImporting && <ImportDialog onClose={() => setImporting(false)} />}
    </Page>
  );
}

function DatasetList(): ReactNode {
  const cursor = useRoute().query.get("cursor") ?? undefined;
  return (
    <Loaded query={useQuery(["datasets", cursor], () => api.datasets.list({ cursor }))}>
      {({ items, next }) =>
        items.length === 0 ? (
          <Empty icon={Table2} title="No datasets">
            Import a file of examples, or add a run to a dataset from its page.
          </Empty>
        ) : (
          <>
            <Table label="Datasets" headings={["Dataset", "Graph", "Examples", "Version", "Changed"]}>
              {items.map(({ name, graph, count, version, updatedAt }) => (
                <tr key={name}>
                  <td>
                    <a href={hrefOf(["evaluation", "datasets", name])}>{name}</a>
                  </td>
                  <td>{graph}</td>
                  <td>{count}</td>
                  <td>{version}</td>
                  <td className="muted">
                    <RelativeTime at={updatedAt} />
                  </td>
                </tr>
              ))}
            </Table>
            <Pager next={next} />
          </>
        )
      }
    </Loaded>
  );
}
