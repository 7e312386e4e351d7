import { CornerDownRight } from "lucide-react";
import type { ReactNode } from "react";
import type { GraphEdge } from "../../../../schemas/graph.ts";
import { TextControl } from "../../form/controls.tsx";
import { useDesign, useEditor } from "../context.ts";
import { ConditionField } from "../forms/condition-field.tsx";
import { Picker } from "../forms/pickers.tsx";
import { edgesOfOutcome, type ListedEdge, listEdges, updateEdge } from "../model/edit-edges.ts";
import { nodeOptions, Order } from "./exits.tsx";
import { Findings } from "./findings.tsx";

export function EdgeSettings({ id, index, edge }: ListedEdge): ReactNode {
  const { editor } = useDesign();
  const board = useEditor((state) => state.board);
  const source = board.frames.get(edge.source);
  const success = source?.shape.success ?? "done";
  const outcome = edge.on ?? success;
  const update = (changes: Partial<GraphEdge>): void => {
    const graph = updateEdge(editor.board.graph, index, changes);
    const select = { edges: [listEdges(graph)[index]?.id ?? id] };
    editor.edit(graph, { merge: `edge ${index} ${Object.keys(changes)}`, select });
  };
  const end = (key: "source" | "target", label: string): ReactNode => (
    <Picker
      label={label}
      schema={{}}
      empty=""
      options={nodeOptions(board)}
      value={edge[key]}
      onChange={(next) => update({ [key]: next })}
    />
  );
  return (
    <div className="design-parts">
      <section className="stack">
        <h2 className="row">
          <CornerDownRight /> Edge
        </h2>
        <div className="design-pair">
          {end("source", "From")}
          <Picker
            label="On"
            schema={{}}
            empty=""
            options={source?.shape.outlets.map(({ name }) => ({ value: name })) ?? []}
            value={outcome}
            onChange={(on) => update({ on: on === "done" ? undefined : String(on) })}
          />
        </div>
        {end("target", "To")}
        <ConditionField label="Taken" value={edge.condition} onChange={(condition) => update({ condition })} />
        <TextControl
          label="Label"
          schema={{ description: "Shown in place of the condition. A model that picks an edge goes by it." }}
          path={[]}
          value={edge.label}
          onChange={(label) => update({ label: label as string | undefined })}
        />
        <Findings edgeId={id} />
      </section>
      {source && edgesOfOutcome(board.graph, edge.source, outcome, success).length > 1 && (
        <section className="stack">
          <h3>Tried in this order</h3>
          <Order frame={source} outcome={outcome} />
        </section>
      )}
    </div>
  );
}
