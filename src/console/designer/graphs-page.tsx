import { Plus, Workflow } from "lucide-react";
import { type ReactNode, useState } from "react";
import { hrefOf, hrefWith, useRoute } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { Badge } from "../ui/badge.tsx";
import { Button } from "../ui/button.tsx";
import { Page } from "../ui/page.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Tabs } from "../ui/tabs.tsx";
import { RelativeTime } from "../ui/time.tsx";
import { type ListedGraph, listGraphs } from "./graph-list.ts";
import { NewGraphDialog } from "./new-graph-dialog.tsx";

export function GraphsPage(): ReactNode {
  const graphs = useQuery("graphs", listGraphs);
  const showsArchive = useRoute().query.has("archived");
  const [isCreating, setCreating] = useState(false);
  const create = (
    <Button variant="primary" icon={Plus} disabled={!graphs.data} onClick={() => setCreating(true)}>
      New graph
    </Button>
  );
  const tabs = [
    { label: "Graphs", href: hrefWith({ archived: null }), isCurrent: !showsArchive },
    { label: "Archived", href: hrefWith({ archived: 1 }), isCurrent: showsArchive },
  ];
  return (
    <Page title="Designer" description="Draw a flow, see that it is safe, try it and publish it." actions={create}>
      <Tabs label="Views" tabs={tabs} />
      <div className="card">
        <Loaded query={graphs}>
          {(all) => {
            const shown = all.filter(({ published }) => !!published?.archivedAt === showsArchive);
            if (shown.length > 0) return <GraphTable graphs={shown} />;
            return (
              <Empty icon={Workflow} title={showsArchive ? "Nothing is archived" : "There is no graph yet"}>
                {showsArchive
                  ? "An archived graph takes no new runs, and keeps its old ones."
                  : "Begin with an empty canvas, an example or a file."}
              </Empty>
            );
          }}
        </Loaded>
      </div>
      {isCreating && (
        <NewGraphDialog taken={graphs.data?.map(({ id }) => id) ?? []} onClose={() => setCreating(false)} />
      )}
    </Page>
  );
}

function GraphTable({ graphs }: { graphs: ListedGraph[] }): ReactNode {
  const stamp = (at: string, by: string): ReactNode => (
    <>
      <RelativeTime at={at} /> <span className="muted">by {by}</span>
    </>
  );
  return (
    <table className="table">
      <thead>
        <tr>
          <th>Graph</th>
          <th>Version</th>
          <th className="optional">Published</th>
          <th className="optional">Draft saved</th>
        </tr>
      </thead>
      <tbody>
        {graphs.map(({ id, published, draft }) => (
          <tr key={id}>
            <td>
              <a href={hrefOf(["designer", id])}>{id}</a>
            </td>
            <td>
              <Badge tone={published ? "success" : "neutral"}>
                {published ? `Version ${published.version}` : "Not published"}
              </Badge>
            </td>
            <td className="optional">{published && stamp(published.publishedAt, published.publishedBy)}</td>
            <td className="optional">{draft && stamp(draft.updatedAt, draft.updatedBy)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
