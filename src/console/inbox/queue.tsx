import { CheckCheck, SearchX } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import type { InboxQuery } from "../../../schemas/inbox.ts";
import type { Page } from "../../../schemas/page.ts";
import { hrefWith, setQuery, useRoute } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import type { Queried } from "../state/use-query.ts";
import { Button } from "../ui/button.tsx";
import { Pager } from "../ui/pager.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Tabs } from "../ui/tabs.tsx";
import { plural } from "../ui/wording.ts";
import { type Bulk, BulkDialog } from "./bulk-dialog.tsx";
import { QueueItem } from "./queue-item.tsx";

type Box = NonNullable<InboxQuery["box"]>;

const BOXES: Record<Box, [label: string, whenEmpty: string]> = {
  todo: ["To do", "Nothing is waiting for you. New requests appear here as they arrive."],
  mine: ["Mine", "Requests that name you, and those that you claim, appear here."],
  roles: ["My roles", "Nothing is waiting for any of your roles."],
  done: ["Done", "Requests that you have decided appear here."],
  all: ["Everyone's", "No request is waiting for anyone."],
};

interface QueueProps {
  box: Box;
  page: Queried<Page<ApprovalRequest>>;
  isSearching: boolean;
  openId: string | undefined;
  onDecided(): void;
}

export function Queue({ box, page, isSearching, openId, onDecided }: QueueProps): ReactNode {
  const [me, { query }] = [useMe(), useRoute()];
  const [ticked, setTicked] = useState<string[]>([]);
  const [bulk, setBulk] = useState<Bulk>();
  const items = page.data?.items ?? [];
  const chosen = items.filter(({ id }) => ticked.includes(id));
  const canTick = box !== "done" && box !== "all";
  const tabs = Object.entries(BOXES)
    .filter(([name]) => name !== "all" || holds(me, "operator", "auditor"))
    .map(([name, [label]]) => ({
      label,
      href: hrefWith({ box: name === "todo" ? null : name, cursor: null }, ["inbox"]),
      isCurrent: name === box,
    }));

  return (
    <section className="queue" aria-label="Queue">
      <div className="queue-head">
        <h1>Inbox</h1>
        <input
          id="inbox-search"
          className="input"
          type="search"
          aria-label="Search requests"
          placeholder="Search"
          maxLength={200}
          value={query.get("q") ?? ""}
          onChange={({ target }) => setQuery({ q: target.value, cursor: null })}
        />
      </div>
      <Tabs label="Boxes" tabs={tabs} />
      {canTick && items.length > 0 && (
        <div className="queue-bulk row small">
          <input
            type="checkbox"
            aria-label="Select all on this page"
            checked={chosen.length === items.length}
            onChange={({ target }) => setTicked(target.checked ? items.map(({ id }) => id) : [])}
          />
          <span className="grow muted">
            {chosen.length > 0
              ? `${chosen.length} selected`
              : `${page.data?.next ? "More than " : ""}${plural(items.length, "request")}, by deadline`}
          </span>
          {chosen.length > 0 && (
            <>
              <Button onClick={() => setBulk({ decision: "reject", requests: chosen })}>Reject…</Button>
              <Button onClick={() => setBulk({ decision: "approve", requests: chosen })}>Approve…</Button>
            </>
          )}
        </div>
      )}
      <div className="queue-list">
        <Loaded query={page}>
          {({ next }) => (
            <>
              <ul>
                {items.map((request) => (
                  <QueueItem
                    key={request.id}
                    request={request}
                    isOpen={request.id === openId}
                    isTicked={canTick ? ticked.includes(request.id) : undefined}
                    onTick={(isOn) =>
                      setTicked(isOn ? [...ticked, request.id] : ticked.filter((id) => id !== request.id))
                    }
                  />
                ))}
              </ul>
              {items.length === 0 && (
                <Empty
                  icon={isSearching ? SearchX : CheckCheck}
                  title={isSearching ? "Nothing matches" : box === "done" ? "Nothing yet" : "All clear"}
                >
                  {isSearching ? "Try fewer words, or another box." : BOXES[box][1]}
                </Empty>
              )}
              <Pager next={next} />
            </>
          )}
        </Loaded>
      </div>
      {bulk && (
        <BulkDialog
          {...bulk}
          onClose={() => setBulk(undefined)}
          onDecided={() => {
            setTicked([]);
            onDecided();
          }}
        />
      )}
    </section>
  );
}
