import { type ReactNode, useMemo, useState } from "react";
import { messageOf } from "../../../../schemas/errors.ts";
import type { Graph } from "../../../../schemas/graph.ts";
import { Field } from "../../ui/field.tsx";
import { useDesign, useEditor } from "../context.ts";
import { readGraphText } from "../files.ts";

/** The graph as text. The canvas follows each keystroke that leaves it readable, and it follows the canvas. */
export function JsonPanel(): ReactNode {
  const { editor } = useDesign();
  const graph = useEditor(({ board }) => board.graph);
  const printed = useMemo(() => JSON.stringify(graph, null, 2), [graph]);
  const [typed, setTyped] = useState<{ text: string; problem?: string; stands: Graph }>();
  const current = typed?.stands === graph ? typed : undefined;
  const type = (text: string): void => {
    let problem: string | undefined;
    try {
      const next = readGraphText(text);
      if (next.id !== graph.id)
        throw new Error(`The id must stay "${graph.id}". For another, export it and start a new graph.`);
      editor.edit(next, { merge: "json" });
    } catch (error) {
      problem = `Not applied. ${messageOf(error)}`;
    }
    setTyped({ text, problem, stands: editor.board.graph });
  };
  return (
    <div className="design-json">
      <Field label="The graph as JSON" problem={current?.problem} note="Changes show on the canvas as you type.">
        {(control) => (
          <textarea
            {...control}
            className="input code"
            wrap="off"
            spellCheck={false}
            value={current?.text ?? printed}
            onChange={({ target }) => type(target.value)}
          />
        )}
      </Field>
    </div>
  );
}
