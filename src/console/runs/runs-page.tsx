import { Activity, Plus } from "lucide-react";
import type { ReactNode } from "react";
import type { RunQuery, RunStatus } from "../../../schemas/run.ts";
import { api } from "../state/api.ts";
import { hrefOf, hrefWith, setQuery, useRoute } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import { useQuery } from "../state/use-query.ts";
import { STATUSES } from "../ui/badge.tsx";
import { Page } from "../ui/page.tsx";
import { Pager } from "../ui/pager.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Tabs } from "../ui/tabs.tsx";
import { graphIds } from "./graph-ids.ts";
import { RunBoard } from "./run-board.tsx";
import { REFRESH_MS, RUN_STATUSES, RunTable } from "./run-table.tsx";
import "./runs.css";

const PAGE_SIZE = 50;

export function RunsPage(): ReactNode {
  const [me, { query }] = [useMe(), useRoute()];
  const isBoard = query.get("view") === "board";
  const graph = query.get("graph") ?? undefined;
  const status = RUN_STATUSES.find((name) => name === query.get("status"));
  const unresolved = query.has("unresolved") || undefined;
  // Someone who only approves may not list graphs, so they are offered those of their latest runs.
  const graphs = useQuery("graph ids", async () =>
    holds(me, "designer", "operator", "requester", "auditor")
      ? graphIds()
      : (await api.runs.list()).items.map(({ graphId }) => graphId),
  );
  const filter = (name: string, value: string): void => setQuery({ [name]: value, cursor: null });

  return (
    <Page
      title="Runs"
      actions={
        holds(me, "requester", "operator") && (
          <a className="button primary" href={hrefOf(["runs", "new"], { graph })}>
            <Plus /> Start a run
          </a>
        )
      }
    >
      <Tabs
        label="Views"
        tabs={[
          { label: "List", href: hrefWith({ view: null }), isCurrent: !isBoard },
          { label: "Board", href: hrefWith({ view: "board", cursor: null }), isCurrent: isBoard },
        ]}
      />
      <div className="row">
        <select
          className="input compact"
          aria-label="Graph"
          value={graph ?? ""}
          onChange={({ target }) => filter("graph", target.value)}
        >
          <option value="">All graphs</option>
          {[...new Set([...(graphs.data ?? []), ...(graph ? [graph] : [])])].sort().map((id) => (
            <option key={id}>{id}</option>
          ))}
        </select>
        {!isBoard && (
          <select
            className="input compact"
            aria-label="Status"
            value={status ?? ""}
            onChange={({ target }) => filter("status", target.value)}
          >
            <option value="">Any status</option>
            {RUN_STATUSES.map((name: RunStatus) => (
              <option key={name} value={name}>
                {STATUSES[name][0]}
              </option>
            ))}
          </select>
        )}
        {holds(me, "operator", "auditor") && (
          <label className="row muted">
            <input
              type="checkbox"
              checked={!!unresolved}
              onChange={({ target }) => filter("unresolved", target.checked ? "1" : "")}
            />
            With unknown outcomes
          </label>
        )}
      </div>
      {isBoard ? (
        <RunBoard filter={{ graph, unresolved }} />
      ) : (
        <RunList filter={{ graph, status, unresolved, cursor: query.get("cursor") ?? undefined }} />
      )}
    </Page>
  );
}

function RunList({ filter }: { filter: RunQuery }): ReactNode {
  const page = useQuery(filter, () => api.runs.list({ ...filter, limit: PAGE_SIZE }), { everyMs: REFRESH_MS });
  const isFiltered = Object.values(filter).some((value) => value !== undefined);
  return (
    <div className="card">
      <Loaded query={page}>
        {({ items, next }) => (
          <>
            {items.length > 0 ? (
              <RunTable runs={items} />
            ) : (
              <Empty icon={Activity} title={isFiltered ? "No run matches" : "No runs yet"}>
                {isFiltered ? (
                  <a href={hrefOf(["runs"])}>Clear the filters</a>
                ) : (
                  "Runs that you start, or are asked to approve, appear here."
                )}
              </Empty>
            )}
            <Pager next={next} />
          </>
        )}
      </Loaded>
    </div>
  );
}
