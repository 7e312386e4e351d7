import { Hand } from "lucide-react";
import { type ReactNode, useEffect, useRef } from "react";
import type { ApprovalRequest } from "../../../schemas/approval.ts";
import { Deadline } from "../request/deadline.tsx";
import { hrefWith } from "../state/route.ts";
import { Badge, StatusBadge } from "../ui/badge.tsx";
import { RelativeTime } from "../ui/time.tsx";
import { Text } from "../ui/value.tsx";

interface QueueItemProps {
  request: ApprovalRequest;
  isOpen: boolean;
  /** Undefined where requests cannot be selected. */
  isTicked: boolean | undefined;
  onTick(isOn: boolean): void;
}

export function QueueItem({ request, isOpen, isTicked, onTick }: QueueItemProps): ReactNode {
  const { id, title, requester, graphId, status, claimedBy, closedAt, createdAt, expiresAt } = request;
  const row = useRef<HTMLLIElement>(null);
  useEffect(() => {
    if (isOpen) row.current?.scrollIntoView({ block: "nearest" });
  }, [isOpen]);
  return (
    <li ref={row} className="queue-item" data-open={isOpen || undefined}>
      {isTicked !== undefined && (
        <input
          type="checkbox"
          aria-label={`Select ${title}`}
          checked={isTicked}
          onChange={({ target }) => onTick(target.checked)}
        />
      )}
      <a className="grow" href={hrefWith({}, ["inbox", id])} aria-current={isOpen || undefined}>
        <strong className="queue-title">
          <Text>{title}</Text>
        </strong>
        <span className="muted small truncate">
          {requester} · {graphId} · <RelativeTime at={closedAt ?? createdAt} />
        </span>
        <span className="row">
          {status === "pending" ? expiresAt && <Deadline at={expiresAt} /> : <StatusBadge status={status} />}
          {claimedBy && (
            <Badge tone="accent" icon={Hand}>
              {claimedBy}
            </Badge>
          )}
        </span>
      </a>
    </li>
  );
}
