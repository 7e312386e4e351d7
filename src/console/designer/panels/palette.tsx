import type { ReactNode } from "react";
import { lookOf } from "../../diagram/kinds.ts";
import { propertiesOf } from "../../form/schema-shape.ts";
import { hrefOf, setQuery } from "../../state/route.ts";
import { STENCIL_TYPE } from "../canvas/design-canvas.tsx";
import { addNode, type Stencil } from "../commands.ts";
import { useDesign, useEditor } from "../context.ts";
import { isFrozen } from "../editor.ts";

/** The other graphs, and all that can be put on the canvas. */
export function Palette({ id }: { id: string }): ReactNode {
  const { catalog, profiles, graphs } = useDesign();
  const hasKeys =
    (...keys: string[]) =>
    ({ config }: (typeof catalog.kinds)[number]): boolean =>
      keys.every((key) => propertiesOf(config).some(({ name }) => name === key));
  const agent = catalog.kinds.find(hasKeys("profile", "maxTurns"));
  return (
    <aside className="design-left" aria-label="Palette">
      <details open>
        <summary>Nodes</summary>
        {catalog.kinds.map(({ type, displayName, description }) => (
          <StencilButton key={type} name={displayName} description={description} stencil={{ type }} />
        ))}
      </details>
      <details open>
        <summary>Agent profiles</summary>
        {agent &&
          profiles.map(({ name, description }) => (
            <StencilButton
              key={name}
              name={name}
              description={description}
              stencil={{ type: agent.type, config: { profile: name } }}
            />
          ))}
        {profiles.length === 0 && <p className="design-row muted">None has been saved.</p>}
      </details>
      <details open>
        <summary>Graphs</summary>
        {graphs
          .filter((graph) => graph.id === id || !graph.published?.archivedAt)
          .map((graph) => (
            <a
              key={graph.id}
              className="design-row"
              href={hrefOf(["designer", graph.id])}
              aria-current={graph.id === id ? "page" : undefined}
            >
              <span className="truncate">{graph.id}</span>
            </a>
          ))}
      </details>
    </aside>
  );
}

function StencilButton({
  name,
  description,
  stencil,
}: {
  name: string;
  description?: string;
  stencil: Stencil;
}): ReactNode {
  const { editor } = useDesign();
  const isDisabled = useEditor(isFrozen);
  const { icon: Icon } = lookOf(stencil);
  return (
    <button
      type="button"
      className="design-row design-stencil"
      aria-label={`Add ${name}`}
      title={description}
      disabled={isDisabled}
      draggable={!isDisabled}
      onDragStart={({ dataTransfer }) => dataTransfer.setData(STENCIL_TYPE, JSON.stringify(stencil))}
      onDragEnd={() => setQuery({ panel: null })}
      onClick={() => {
        addNode(editor, stencil);
        setQuery({ panel: null });
      }}
    >
      <Icon /> <span className="truncate">{name}</span>
    </button>
  );
}
