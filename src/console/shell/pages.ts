import {
  Activity,
  FlaskConical,
  Inbox,
  type LucideIcon,
  MessagesSquare,
  Settings,
  UserRoundCheck,
  Workflow,
} from "lucide-react";
import { type ComponentType, lazy } from "react";
import { holds, type Me } from "../state/session.ts";

export interface Section {
  /** The first segment of its addresses. It reads the rest with `useRoute`. */
  path: string;
  label: string;
  icon: LucideIcon;
  /** Whom the navigation offers it to. Everyone, unless given. */
  isFor?(me: Me): boolean;
  Page: ComponentType;
}

/** The console's sections, in the order of the navigation. Each is loaded when it is first opened. */
export const SECTIONS: Section[] = [
  { path: "inbox", label: "Inbox", icon: Inbox, Page: lazy(() => import("../inbox/inbox-page.tsx")) },
  { path: "runs", label: "Runs", icon: Activity, Page: lazy(() => import("../runs/runs-section.tsx")) },
  {
    path: "chat",
    label: "Chat",
    icon: MessagesSquare,
    isFor: (me) => holds(me, "requester", "operator"),
    Page: lazy(() => import("../chat/chat-page.tsx")),
  },
  {
    path: "designer",
    label: "Designer",
    icon: Workflow,
    isFor: (me) => holds(me, "designer"),
    Page: lazy(() => import("../designer/designer-section.tsx")),
  },
  {
    path: "evaluation",
    label: "Evaluation",
    icon: FlaskConical,
    isFor: (me) => holds(me, "designer", "auditor"),
    Page: lazy(() => import("../evaluation/evaluation-section.tsx")),
  },
  {
    path: "delegations",
    label: "Delegations",
    icon: UserRoundCheck,
    Page: lazy(() => import("../delegations/delegations-page.tsx")),
  },
  {
    path: "settings",
    label: "Settings",
    icon: Settings,
    isFor: (me) => holds(me, "designer", "operator", "auditor"),
    Page: lazy(() => import("../settings/settings-section.tsx")),
  },
];

/** Someone who only asks for things has nothing to decide, so they begin at their runs. */
export function homeOf({ roles }: Me): string {
  return roles.length > 0 && roles.every((role) => role === "requester") ? "runs" : "inbox";
}
