import { ReactFlowProvider } from "@xyflow/react";
import { type ReactNode, useEffect, useEffectEvent, useMemo, useRef, useState } from "react";
import type { JsonObject } from "../../../schemas/json.ts";
import { api } from "../state/api.ts";
import { hrefWith, oneOf, setQuery, useRoute } from "../state/route.ts";
import { useMe } from "../state/session.ts";
import { useQuery } from "../state/use-query.ts";
import { useTitle } from "../ui/page.tsx";
import { Loaded } from "../ui/states.tsx";
import { Tabs } from "../ui/tabs.tsx";
import { DesignCanvas } from "./canvas/design-canvas.tsx";
import { Toolbar } from "./canvas/toolbar.tsx";
import { type Design, DesignContext, useEditor } from "./context.ts";
import { isFrozen } from "./editor.ts";
import { allPages, listGraphs } from "./graph-list.ts";
import { Header } from "./header.tsx";
import { Notices } from "./notices.tsx";
import { type Opened, openEditor } from "./open-editor.ts";
import { Checks } from "./panels/checks.tsx";
import { FieldsPanel } from "./panels/fields-panel.tsx";
import { JsonPanel } from "./panels/json-panel.tsx";
import { Palette } from "./panels/palette.tsx";
import { SettingsPanel } from "./panels/settings-panel.tsx";
import { TrialPanel } from "./panels/trial-panel.tsx";
import { VersionsPanel } from "./panels/versions-panel.tsx";
import { Undrawable } from "./undrawable.tsx";
import "./designer.css";
import "./forms/forms.css";

const PANELS = { settings: "Settings", fields: "Fields", json: "JSON", trial: "Trial", versions: "Versions" };

export default function EditorPage({ id }: { id: string }): ReactNode {
  useTitle(id);
  const { tenant, user } = useMe();
  // The surroundings are read again when the server comes back. The editor, with its undo history, is opened only once.
  const opened = useRef<Opened>(undefined);
  const query = useQuery(["designer", id], async () => {
    const [catalog, profiles, graphs] = await Promise.all([api.catalog(), allPages(api.profiles.list), listGraphs()]);
    const fresh =
      opened.current && "editor" in opened.current
        ? undefined
        : await openEditor(`${tenant}/${user}`, id, catalog.kinds);
    if (fresh && !(opened.current && "editor" in opened.current)) opened.current = fresh;
    return { catalog, profiles, graphs, ...(opened.current as Opened) };
  });
  return (
    <Loaded query={query}>
      {(data) =>
        "editor" in data ? (
          <Workspace id={id} {...data} onChange={query.reload} />
        ) : (
          <Undrawable {...data} onSaved={query.reload} />
        )
      }
    </Loaded>
  );
}

function Workspace({
  id,
  onChange,
  editor,
  catalog,
  profiles,
  graphs,
}: Design & { id: string; onChange(): void }): ReactNode {
  const design = useMemo(() => ({ editor, catalog, profiles, graphs }), [editor, catalog, profiles, graphs]);
  useEffect(() => () => void editor.saver.flush(), [editor]);
  return (
    <DesignContext value={design}>
      <ReactFlowProvider>
        <div className="design">
          <div className="design-top">
            <Header onChange={onChange} />
            <Notices id={id} onChange={onChange} />
          </div>
          <Palette id={id} />
          <div className="design-middle">
            <Toolbar />
            <DesignCanvas />
            <Checks />
          </div>
          <Side />
        </div>
      </ReactFlowProvider>
    </DesignContext>
  );
}

function Side(): ReactNode {
  const panel = oneOf(useRoute().query.get("panel"), ["settings", "fields", "json", "trial", "versions"]);
  const [input, setInput] = useState<JsonObject>({});
  const isDisabled = useEditor(isFrozen) && panel !== "trial";
  const selected = useEditor(({ selection }) => selection.nodes[0] ?? selection.edges[0]);
  // The JSON and a trial are read beside the canvas, so only these two give way.
  const showSettings = useEffectEvent(() => (panel === "fields" || panel === "versions") && setQuery({ panel: null }));
  useEffect(() => {
    if (selected !== undefined) showSettings();
  }, [selected]);
  const tabs = Object.entries(PANELS).map(([name, label]) => ({
    label,
    href: hrefWith({ panel: name === "settings" ? null : name }),
    isCurrent: name === panel,
  }));
  return (
    <aside className="design-right" aria-label="Details">
      <Tabs label="Panels" tabs={tabs} />
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and holds nothing to focus while it is locked */}
      <div key={panel} className="design-panel" tabIndex={0}>
        <fieldset disabled={isDisabled}>
          {panel === "settings" && <SettingsPanel />}
          {panel === "fields" && <FieldsPanel />}
          {panel === "json" && <JsonPanel />}
          {panel === "trial" && <TrialPanel input={input} onInput={setInput} />}
          {panel === "versions" && <VersionsPanel />}
        </fieldset>
      </div>
    </aside>
  );
}
