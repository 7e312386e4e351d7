import type { ComponentType, ReactNode } from "react";
import { hrefOf, useRoute } from "../state/route.ts";
import { holds, useMe } from "../state/session.ts";
import { Page } from "../ui/page.tsx";
import { Tabs } from "../ui/tabs.tsx";
import { KeysView } from "./keys-view.tsx";
import { NotificationsView } from "./notifications-view.tsx";
import { ProfilesView } from "./profiles-view.tsx";
import { ProvidersView } from "./providers-view.tsx";
import { ToolsView } from "./tools-view.tsx";
import { TriggersView } from "./triggers-view.tsx";
import { UsersView } from "./users-view.tsx";
import { WorkspaceView } from "./workspace-view.tsx";
import "./settings.css";

interface Part {
  path: string;
  label: string;
  /** Whom it is offered to, besides admins. */
  readers: ("designer" | "operator" | "auditor")[];
  View: ComponentType;
}

const PARTS: Part[] = [
  { path: "profiles", label: "Profiles", readers: ["designer", "auditor"], View: ProfilesView },
  { path: "providers", label: "Providers", readers: ["designer", "auditor"], View: ProvidersView },
  { path: "users", label: "Users", readers: ["auditor"], View: UsersView },
  { path: "keys", label: "Keys", readers: ["auditor"], View: KeysView },
  { path: "tools", label: "Tools", readers: ["designer", "operator", "auditor"], View: ToolsView },
  { path: "triggers", label: "Triggers", readers: ["designer", "operator", "auditor"], View: TriggersView },
  { path: "notifications", label: "Notifications", readers: ["operator", "auditor"], View: NotificationsView },
  { path: "workspace", label: "Workspace", readers: ["designer", "auditor"], View: WorkspaceView },
];

export default function SettingsSection(): ReactNode {
  const [me, [, place]] = [useMe(), useRoute().path];
  const offered = PARTS.filter(({ readers }) => holds(me, ...readers));
  const current = PARTS.find(({ path }) => path === place) ?? offered[0] ?? PARTS[0];
  const tabs = offered.map((part) => ({
    label: part.label,
    href: hrefOf(["settings", part.path]),
    isCurrent: part === current,
  }));
  return (
    <div className="settings">
      <Page title="Settings">
        <Tabs label="Settings" tabs={tabs} />
        {current && <current.View />}
      </Page>
    </div>
  );
}
