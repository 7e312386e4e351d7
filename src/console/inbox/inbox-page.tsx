import { ArrowLeft, Inbox } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { RequestView } from "../request/request-view.tsx";
import { api } from "../state/api.ts";
import { hrefWith, navigate, oneOf, useRoute } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { useSettled } from "../state/use-settled.ts";
import { useShortcuts } from "../state/use-shortcuts.ts";
import { useTitle } from "../ui/page.tsx";
import { Empty } from "../ui/states.tsx";
import { Queue } from "./queue.tsx";
import { useInboxChanges } from "./use-inbox-changes.ts";
import "./inbox.css";

const PAGE_SIZE = 50;
const SIDE_BY_SIDE = matchMedia("(width >= 60rem)");

function open(request: ApprovalRequest | undefined, replace = false): void {
  navigate(hrefWith({}, request ? ["inbox", request.id] : ["inbox"]), { replace });
}

export default function InboxPage(): ReactNode {
  useTitle("Inbox");
  const { path, query } = useRoute();
  const requestId = path[1];
  const box = oneOf(query.get("box"), ["todo", "mine", "roles", "done", "all"]);
  const search = useSettled(query.get("q") ?? "");
  const listed = { box, search: search || undefined, cursor: query.get("cursor") ?? undefined, limit: PAGE_SIZE };
  const revision = useInboxChanges({ ...listed, requestId });
  const page = useQuery(listed, () => api.inbox.list(listed), { revision });
  const items = page.data?.items ?? [];
  const index = items.findIndex(({ id }) => id === requestId);

  // The list in hand still shows what has just been decided.
  const [outdated, setOutdated] = useState<unknown>();
  const first = page.data === outdated ? undefined : items[0];
  useEffect(() => {
    if (!requestId && first && SIDE_BY_SIDE.matches) open(first, true);
  }, [requestId, first]);
  const refresh = (next: ApprovalRequest | undefined): void => {
    setOutdated(page.data);
    page.reload();
    open(next);
  };
  const move = (by: number) => (): void => {
    if (items[index + by]) open(items[index + by]);
  };
  useShortcuts({ j: move(1), k: move(-1), "/": () => document.getElementById("inbox-search")?.focus() });

  return (
    <div className="inbox" data-showing={requestId ? "request" : "queue"}>
      <Queue
        key={box}
        box={box}
        page={page}
        isSearching={search !== ""}
        openId={requestId}
        onDecided={() => refresh(undefined)}
      />
      <section className="inbox-request" aria-label="Request" key={requestId}>
        {requestId ? (
          <>
            <a className="button quiet inbox-back" href={hrefWith({}, ["inbox"])}>
              <ArrowLeft /> Inbox
            </a>
            <RequestView
              id={requestId}
              revision={revision}
              takesFocus={outdated !== undefined}
              onDecided={() => refresh(items[index + 1] ?? items[index - 1])}
            />
          </>
        ) : (
          <Empty icon={Inbox} title="No request is open">
            {items.length > 0
              ? "Choose one from the list, or press J."
              : "Each request opens here, with all that it would do."}
          </Empty>
        )}
      </section>
    </div>
  );
}
