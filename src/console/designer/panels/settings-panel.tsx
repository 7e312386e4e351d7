import { SquareDashedMousePointer } from "lucide-react";
import type { ReactNode } from "react";
import type { Graph } from "../../../../schemas/graph.ts";
import type { Json, JsonSchema } from "../../../../schemas/json.ts";
import { SchemaField } from "../../form/schema-form.tsx";
import { Empty } from "../../ui/states.tsx";
import { useDesign, useEditor } from "../context.ts";
import { Picker } from "../forms/pickers.tsx";
import { listEdges } from "../model/edit-edges.ts";
import { patched } from "../model/edit-nodes.ts";
import { EdgeSettings } from "./edge-settings.tsx";
import { nodeOptions } from "./exits.tsx";
import { NodeSettings } from "./node-settings.tsx";

const GRAPH_KEYS: [key: keyof Graph, label: string, schema: JsonSchema][] = [
  ["label", "Label", { type: "string" }],
  ["description", "Description", { type: "string", maxLength: 10_000 }],
  ["maxSteps", "Most steps", { type: "integer", minimum: 1, description: "How many nodes a run may visit." }],
  ["schemas", "Named schemas", { type: "object", description: "JSON Schemas that a model's output can name." }],
];

/** The settings of what is selected, or of the graph itself. */
export function SettingsPanel(): ReactNode {
  const { nodes, edges } = useEditor(({ selection }) => selection);
  const board = useEditor((state) => state.board);
  if (nodes.length + edges.length > 1) {
    return (
      <Empty icon={SquareDashedMousePointer} title={`${nodes.length + edges.length} things are selected`}>
        Move, copy, group or delete them together.
      </Empty>
    );
  }
  const frame = nodes[0] === undefined ? undefined : board.frames.get(nodes[0]);
  const edge = listEdges(board.graph).find(({ id }) => id === edges[0]);
  if (frame) return <NodeSettings frame={frame} />;
  return edge ? <EdgeSettings key={edge.index} {...edge} /> : <GraphSettings />;
}

function GraphSettings(): ReactNode {
  const { editor } = useDesign();
  const board = useEditor((state) => state.board);
  const { graph } = board;
  const set =
    (key: keyof Graph) =>
    (value: Json | undefined): void =>
      editor.edit(patched(editor.board.graph, { [key]: value }), { merge: key });
  const hasStartNode = [...board.frames.values()].some(
    ({ shape, within }) => shape.kind?.boundary === "start" && within.length === 0,
  );
  return (
    <div className="design-parts">
      <section className="stack">
        <div className="stack tight">
          <h2>Graph</h2>
          <p className="field-note">Select a node or an edge to see its settings.</p>
        </div>
        {GRAPH_KEYS.map(([key, label, schema]) => (
          <SchemaField
            key={key}
            label={label}
            schema={schema}
            path={[key]}
            value={graph[key] as Json | undefined}
            onChange={set(key)}
          />
        ))}
        {(graph.start !== undefined || (!hasStartNode && graph.nodes.length > 0)) && (
          <Picker
            label="Begins at"
            schema={{}}
            empty="The node that no edge enters"
            options={nodeOptions(board)}
            value={graph.start}
            onChange={set("start")}
          />
        )}
      </section>
    </div>
  );
}
