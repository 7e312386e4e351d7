import { MiniMap, type OnConnectEnd, type OnEdgesChange, type OnNodesChange, useReactFlow } from "@xyflow/react";
import { MousePointerClick } from "lucide-react";
import { type DragEvent, type ReactNode, useCallback, useMemo, useRef, useState } from "react";
import { Canvas, FIT } from "../../diagram/canvas.tsx";
import type { FlowEdge, FlowNode } from "../../diagram/elements.ts";
import type { Point } from "../../diagram/geometry.ts";
import { Empty } from "../../ui/states.tsx";
import { addEdge, addNode } from "../commands.ts";
import { useDesign, useEditor } from "../context.ts";
import { type Editor, isFrozen } from "../editor.ts";
import { frameAt } from "../model/frames.ts";
import { EditableNode } from "./editable-node.tsx";
import { proofMarks } from "./proof-marks.ts";
import { Stage, withSelected } from "./scene.ts";
import { useReveal } from "./use-reveal.ts";
import "./canvas.css";

export const STENCIL_TYPE = "application/x-countersign-node";
const NODE_TYPES = { step: EditableNode, container: EditableNode };
const ADDING_KEYS = ["Meta", "Control"];
/** The pointer holds a new node this far below its upper border. */
const GRIP = 20;
const MAX_NODES_AT_FIRST = 40;
/** Tab reaches only the nodes that are drawn, so those out of sight are left out only when they would cost too much. */
const MAX_NODES_ALL_DRAWN = 100;

export function DesignCanvas(): ReactNode {
  const { editor } = useDesign();
  const state = useEditor((all) => all);
  const { board, selection, analysis, trialMarks } = state;
  const flow = useReactFlow();
  const [stage] = useState(() => new Stage());
  // A large graph opens at its beginning, where it can be read, and an empty one has nothing to fit.
  const [first] = useState(() => [...board.frames.values()].sort((a, b) => a.y - b.y));
  const fit = useMemo(
    () => ({
      ...FIT,
      nodes: first.length > MAX_NODES_AT_FIRST ? first.slice(0, 8).map(({ node }) => node) : undefined,
    }),
    [first],
  );
  const [dragged, setDragged] = useState<ReadonlyMap<string, Point>>();
  const isDragging = useRef(false);
  const marks = useMemo(() => trialMarks ?? proofMarks(board, analysis), [trialMarks, board, analysis]);
  const scene = useMemo(() => stage.sceneOf(board, marks, dragged), [stage, board, marks, dragged]);
  const nodes = useMemo(() => withSelected(scene.nodes, selection.nodes), [scene.nodes, selection.nodes]);
  const edges = useMemo(() => withSelected(scene.edges, selection.edges), [scene.edges, selection.edges]);
  const frame = useRef<HTMLDivElement>(null);

  useReveal(frame, isDragging);

  const onNodesChange = useCallback<OnNodesChange<FlowNode>>(
    (changes) => {
      applySelection(editor, "nodes", changes.getByType("select"));
      const moves = changes.getByType("position");
      if (moves.length === 0) return;
      const places = new Map(moves.flatMap(({ id, position }) => (position ? [[id, position] as const] : [])));
      const wasDragging = isDragging.current;
      isDragging.current = moves.some(({ dragging }) => dragging);
      setDragged(isDragging.current ? places : undefined);
      if (!isDragging.current)
        editor.edit(editor.board.drop(places), { merge: wasDragging ? undefined : "arrow keys" });
    },
    [editor],
  );
  const onEdgesChange = useCallback<OnEdgesChange<FlowEdge>>(
    (changes) => applySelection(editor, "edges", changes.getByType("select")),
    [editor],
  );
  const onConnectEnd = useCallback<OnConnectEnd>(
    (event, { fromHandle }) => {
      const pointer = "changedTouches" in event ? event.changedTouches[0] : event;
      if (!pointer || !fromHandle?.id) return;
      const source = editor.board.frames.get(fromHandle.nodeId);
      const point = flow.screenToFlowPosition({ x: pointer.clientX, y: pointer.clientY });
      // Letting go over the node itself, or over the bare inside of its container, is giving up.
      const target = frameAt(editor.board.frames, point);
      if (!target || target === source || source?.within.includes(target.node.id)) return;
      editor.select({ edges: [addEdge(editor, fromHandle.nodeId, fromHandle.id, target.node.id)] });
    },
    [editor, flow],
  );
  const onDrop = (event: DragEvent): void => {
    const stencil = event.dataTransfer.getData(STENCIL_TYPE);
    if (!stencil) return;
    event.preventDefault();
    const { x, y } = flow.screenToFlowPosition({ x: event.clientX, y: event.clientY });
    addNode(editor, JSON.parse(stencil), { x, y: y - GRIP });
  };

  const canEdit = !isFrozen(state);
  return (
    <div ref={frame} className="design-canvas" data-frozen={!canEdit || undefined}>
      <Canvas
        aria-label="Canvas"
        staysPut
        nodes={nodes}
        edges={edges}
        nodeTypes={NODE_TYPES}
        fitView={first.length > 0}
        fitViewOptions={fit}
        defaultViewport={{ x: 320, y: 48, zoom: 1 }}
        minZoom={0.05}
        nodesDraggable={canEdit}
        nodesConnectable={canEdit}
        connectOnClick={false}
        elevateNodesOnSelect={false}
        elevateEdgesOnSelect={false}
        deleteKeyCode={null}
        panActivationKeyCode={null}
        multiSelectionKeyCode={ADDING_KEYS}
        zoomOnDoubleClick={false}
        panOnScroll
        onlyRenderVisibleElements={scene.nodes.length > MAX_NODES_ALL_DRAWN}
        onNodesChange={onNodesChange}
        onEdgesChange={onEdgesChange}
        onConnectEnd={onConnectEnd}
        onDrop={onDrop}
        onDragOver={(event) => canEdit && event.dataTransfer.types.includes(STENCIL_TYPE) && event.preventDefault()}
      >
        {scene.nodes.length > 0 && (
          <MiniMap position="top-right" className="card" style={{ width: 132, height: 96 }} pannable zoomable />
        )}
      </Canvas>
      {scene.nodes.length === 0 && (
        <Empty icon={MousePointerClick} title="An empty canvas">
          Drag a node here from the palette, or press it. A flow begins with Start.
        </Empty>
      )}
    </div>
  );
}

function applySelection(editor: Editor, part: "nodes" | "edges", changes: { id: string; selected: boolean }[]): void {
  if (changes.length === 0) return;
  const ids = new Set(editor.selection[part]);
  for (const { id, selected } of changes) ids[selected ? "add" : "delete"](id);
  editor.select({ ...editor.selection, [part]: [...ids] });
}
