import { Plus } from "lucide-react";
import { type ReactNode, useRef } from "react";
import type { GraphNode } from "../../../../schemas/graph.ts";
import { canonicalJson, type JsonObject, own } from "../../../../schemas/json.ts";
import { nodeName } from "../../diagram/captions.ts";
import { lookOf } from "../../diagram/kinds.ts";
import { TextControl } from "../../form/controls.tsx";
import { Button } from "../../ui/button.tsx";
import { addNode, groupKind, moveInto } from "../commands.ts";
import { useDesign, useEditor } from "../context.ts";
import { ConfigForm } from "../forms/config-form.tsx";
import { NameField, Picker } from "../forms/pickers.tsx";
import { updateNode } from "../model/edit-nodes.ts";
import { type Frame, isAmong } from "../model/frames.ts";
import { Exits } from "./exits.tsx";
import { Findings } from "./findings.tsx";

const MAX_ID_LENGTH = 200;

function scrollToTop(element: HTMLElement | null): void {
  element?.closest(".design-panel")?.scrollTo(0, 0);
}

export function NodeSettings({ frame }: { frame: Frame }): ReactNode {
  const { editor } = useDesign();
  const board = useEditor((state) => state.board);
  const { node, shape } = frame;
  const { id } = node;
  const { icon: Icon } = lookOf(node);
  // A new id must not make new forms of the ones that have the focus. Another node must.
  const identity = useRef({ id, key: 0 });
  if (identity.current.id !== id) identity.current = { id, key: identity.current.key + 1 };

  const update = (changes: Partial<GraphNode>, part: string): void =>
    editor.edit(updateNode(editor.board.graph, id, changes), { merge: `${id} ${part}` });
  const configure = (config: JsonObject): void => {
    const old = node.config ?? {};
    const changed = Object.keys({ ...old, ...config }).filter(
      (key) => canonicalJson(own(old, key)) !== canonicalJson(own(config, key)),
    );
    update({ config: Object.keys(config).length > 0 ? config : undefined }, `config ${changed}`);
  };
  const rename = (to: string): void => {
    identity.current.id = to;
    editor.edit(editor.board.rename(id, to), { select: { nodes: [to] } });
  };
  const problemOf = (to: string): string | undefined => {
    if (to === "" || to.length > MAX_ID_LENGTH) return `Use 1 to ${MAX_ID_LENGTH} characters.`;
    return board.frames.has(to) ? "Another node has this id." : undefined;
  };
  const text = (key: "label" | "description", label: string): ReactNode => (
    <TextControl
      label={label}
      schema={{}}
      path={[]}
      value={node[key]}
      onChange={(next) => update({ [key]: next }, key)}
    />
  );
  const containers = [...board.frames.values()].filter((other) => other.isContainer && !isAmong(other, [id]));
  const lane = shape.kind?.holds === "lanes" && groupKind(board);

  return (
    <div key={identity.current.key} ref={scrollToTop} className="design-parts">
      <section className="stack">
        <div className="stack tight">
          <h2 className="row">
            <Icon /> {shape.kind?.displayName ?? node.type}
          </h2>
          <p className="field-note">{shape.kind?.description}</p>
        </div>
        <div className="design-pair">
          {text("label", "Label")}
          <NameField label="Id" name={id} problemOf={problemOf} onRename={rename} />
        </div>
        {lane && (
          <Button icon={Plus} onClick={() => addNode(editor, { type: lane.type })}>
            Add a lane
          </Button>
        )}
        {shape.kind && <ConfigForm node={node} schema={shape.kind.config} onChange={configure} />}
        <Findings nodeId={id} />
      </section>
      {shape.outlets.length > 0 && <Exits frame={frame} />}
      <section className="stack">
        {(containers.length > 0 || node.parent !== undefined) && (
          <Picker
            label="Inside"
            schema={{}}
            empty="No container"
            options={containers.map((other) => ({ value: other.node.id, label: nodeName(other.node) }))}
            value={node.parent}
            onChange={(parent) => moveInto(editor, node, parent as string | undefined)}
          />
        )}
        {text("description", "Note for other designers")}
      </section>
    </div>
  );
}
