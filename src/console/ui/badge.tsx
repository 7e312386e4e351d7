import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import type { RequestStatus } from "../../../schemas/approval.ts";
import type { RunStatus } from "../../../schemas/run.ts";

export type Tone = "neutral" | "accent" | "success" | "warning" | "danger";

export function Badge({
  tone = "neutral",
  icon: Icon,
  children,
}: {
  tone?: Tone;
  icon?: LucideIcon;
  children: ReactNode;
}): ReactNode {
  return (
    <span className="badge" data-tone={tone}>
      {Icon && <Icon />}
      <span className="truncate">{children}</span>
    </span>
  );
}

export const STATUSES: Record<RunStatus | RequestStatus, [label: string, tone: Tone]> = {
  running: ["Running", "accent"],
  paused: ["Waiting", "warning"],
  completed: ["Completed", "success"],
  failed: ["Failed", "danger"],
  cancelled: ["Cancelled", "neutral"],
  pending: ["Pending", "warning"],
  approved: ["Approved", "success"],
  rejected: ["Rejected", "danger"],
  responded: ["Responded", "accent"],
  expired: ["Expired", "neutral"],
  withdrawn: ["Withdrawn", "neutral"],
};

export function StatusBadge({ status }: { status: RunStatus | RequestStatus }): ReactNode {
  const [label, tone] = STATUSES[status];
  return <Badge tone={tone}>{label}</Badge>;
}
