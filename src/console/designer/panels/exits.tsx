import { ArrowDown, ArrowUp, CornerDownRight } from "lucide-react";
import { type ReactNode, useState } from "react";
import { conditionText, namesIn, nodeName } from "../../diagram/captions.ts";
import { Button, IconButton } from "../../ui/button.tsx";
import { addEdge } from "../commands.ts";
import { useDesign, useEditor } from "../context.ts";
import { type Option, Picker } from "../forms/pickers.tsx";
import type { Board } from "../model/board.ts";
import { edgesOfOutcome, type ListedEdge, listEdges, swapEdges } from "../model/edit-edges.ts";
import type { Frame } from "../model/frames.ts";

export function nodeOptions({ frames }: Board): Option[] {
  return [...frames].map(([id, { node }]) => ({ value: id, label: nodeName(node) }));
}

/** The edges that leave a node, by outcome, and the way to add one without a pointer. */
export function Exits({ frame }: { frame: Frame }): ReactNode {
  const { editor } = useDesign();
  const board = useEditor((state) => state.board);
  const { outlets } = frame.shape;
  const [chosen, setChosen] = useState<{ outcome?: string; target?: string }>({});
  const open = outlets.find(({ optional, isConnected }) => !optional && !isConnected);
  const { outcome = (open ?? outlets[0])?.name ?? "", target } = chosen;
  const add = (): void => {
    if (target === undefined) return;
    addEdge(editor, frame.node.id, outcome, target);
    setChosen({});
  };
  return (
    <section className="stack" aria-label="What follows">
      <h3>What follows</h3>
      {outlets.map(({ name, isConnected }) => isConnected && <Order key={name} frame={frame} outcome={name} />)}
      <div className="design-pair">
        <Picker
          label="On"
          schema={{}}
          empty=""
          options={outlets.map(({ name }) => ({ value: name }))}
          value={outcome}
          onChange={(next) => setChosen({ ...chosen, outcome: String(next) })}
        />
        <Picker
          label="Go to"
          schema={{}}
          empty="Choose a node"
          options={nodeOptions(board)}
          value={target}
          onChange={(next) => setChosen({ ...chosen, target: next as string | undefined })}
        />
      </div>
      <Button icon={CornerDownRight} aria-disabled={target === undefined} onClick={add}>
        Connect
      </Button>
    </section>
  );
}

/** One outcome's edges as a run tries them. Only those with a condition have an order. */
export function Order({ frame: { node, shape }, outcome }: { frame: Frame; outcome: string }): ReactNode {
  const { editor } = useDesign();
  const graph = useEditor(({ board }) => board.graph);
  const selected = useEditor(({ selection }) => selection.edges[0]);
  const [edges, nameOf] = [edgesOfOutcome(graph, node.id, outcome, shape.success), namesIn(graph)];
  const conditional = edges.filter(({ edge }) => edge.condition !== undefined);
  const swap = (a: ListedEdge, b: ListedEdge | undefined): void => {
    if (!b) return;
    const next = swapEdges(graph, a.index, b.index);
    // Two edges with the same ends also swap their ids.
    const kept = graph.edges?.[listEdges(graph).findIndex(({ id }) => id === selected)];
    const id = listEdges(next).find(({ edge }) => edge === kept)?.id;
    editor.edit(next, id === undefined ? {} : { select: { edges: [id] } });
  };
  return (
    <div className="stack tight">
      <span className="field-label">{outcome}</span>
      <ol className="design-exits">
        {edges.map((listed, place) => {
          const { id, edge } = listed;
          const name = nameOf(edge.target);
          const guard =
            edge.condition === undefined
              ? conditional.length > 0 && "otherwise"
              : `if ${conditionText(edge.condition)}`;
          return (
            <li key={id} aria-current={id === selected || undefined}>
              <button type="button" className="design-row grow" onClick={() => editor.select({ edges: [id] })}>
                <span className="grow">
                  To {name} <span className="muted">{guard}</span>
                </span>
              </button>
              {conditional.length > 1 && conditional.includes(listed) && (
                <>
                  <IconButton
                    icon={ArrowUp}
                    label={`Try ${name} earlier`}
                    aria-disabled={place === 0}
                    onClick={() => swap(listed, conditional[place - 1])}
                  />
                  <IconButton
                    icon={ArrowDown}
                    label={`Try ${name} later`}
                    aria-disabled={place === conditional.length - 1}
                    onClick={() => swap(listed, conditional[place + 1])}
                  />
                </>
              )}
            </li>
          );
        })}
      </ol>
    </div>
  );
}
