import { Clock } from "lucide-react";
import type { ReactNode } from "react";
import { Badge } from "../ui/badge.tsx";
import { RelativeTime, useNow } from "../ui/time.tsx";

const HOUR_MS = 3_600_000;

export function Deadline({ at }: { at: string }): ReactNode {
  const hoursLeft = (Date.parse(at) - useNow()) / HOUR_MS;
  return (
    <Badge icon={Clock} tone={hoursLeft < 1 ? "danger" : hoursLeft < 24 ? "warning" : "neutral"}>
      Due <RelativeTime at={at} />
    </Badge>
  );
}
