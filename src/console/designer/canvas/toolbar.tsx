import { Keyboard } from "lucide-react";
import { Fragment, type ReactNode, type SyntheticEvent, useId, useState } from "react";
import { nodeName } from "../../diagram/captions.ts";
import { Badge } from "../../ui/badge.tsx";
import { IconButton } from "../../ui/button.tsx";
import { Dialog } from "../../ui/dialog.tsx";
import { useDesign, useEditor } from "../context.ts";
import { type Action, useActions } from "./actions.ts";
import { useCanvasKeys } from "./use-canvas-keys.ts";

/** Keys that the browser or React Flow handles. */
const OTHER_KEYS = [
  { label: "Go from node to node, and on to the edges", keys: ["Tab"] },
  { label: "Select what has the focus", keys: ["Enter"] },
  { label: "Select one more", keys: ["Ctrl+Enter"] },
  { label: "Leave a field, for the canvas", keys: ["Escape"] },
  { label: "Move the selected nodes", keys: ["Arrows"] },
  { label: "Copy, cut, paste", keys: ["Ctrl+C", "Ctrl+X", "Ctrl+V"] },
];

const FRAMES_TO_DRAW = 10;

export function Toolbar(): ReactNode {
  const [showsKeys, setShowsKeys] = useState(false);
  const help: Action = { label: "Keyboard shortcuts", keys: ["?"], icon: Keyboard, run: () => setShowsKeys(true) };
  const actions = [...useActions(), help];
  useCanvasKeys(useDesign().editor, actions);
  const [isLocked, isTrying] = [useEditor((state) => state.isLocked), useEditor((state) => !!state.trialMarks)];
  return (
    <div className="design-toolbar">
      {actions.map(
        ({ label, keys, icon, isDisabled, run }) =>
          icon && (
            <IconButton
              key={keys[0]}
              icon={icon}
              label={label}
              title={`${label} (${keys[0]})`}
              aria-disabled={isDisabled}
              onClick={() => isDisabled || run()}
            />
          ),
      )}
      <span className="grow">
        {isTrying ? <Badge tone="accent">Showing a trial</Badge> : isLocked && <Badge>Locked</Badge>}
      </span>
      <Finder />
      {showsKeys && (
        <Dialog title="Keyboard shortcuts" onClose={() => setShowsKeys(false)}>
          <dl className="design-keys">
            {[...OTHER_KEYS, ...actions].map(({ label, keys }) => (
              <Fragment key={label}>
                <dt>{label}</dt>
                <dd className="row">
                  {keys.map((key) => (
                    <kbd key={key}>{key}</kbd>
                  ))}
                </dd>
              </Fragment>
            ))}
          </dl>
          <p className="muted small">On a Mac, use ⌘ for Ctrl. Edges and containers are set in a node's settings.</p>
        </Dialog>
      )}
    </div>
  );
}

function Finder(): ReactNode {
  const { editor } = useDesign();
  const nodes = useEditor(({ board }) => board.graph.nodes);
  const [text, setText] = useState("");
  const listId = useId();
  const find = (event: SyntheticEvent): void => {
    event.preventDefault();
    const wanted = text.trim().toLowerCase();
    const names = nodes.map((node) => [node.id.toLowerCase(), nodeName(node).toLowerCase()]);
    const found =
      nodes[names.findIndex((each) => each.includes(wanted))] ??
      nodes[names.findIndex((each) => each.some((name) => name.includes(wanted)))];
    if (!found) return;
    setText("");
    editor.select({ nodes: [found.id] });
    const selector = `.react-flow__node[data-id="${CSS.escape(found.id)}"]`;
    (document.activeElement as HTMLElement | null)?.blur();
    focusWhenDrawn(selector, FRAMES_TO_DRAW);
  };
  return (
    <form onSubmit={find}>
      <input
        className="input design-find"
        aria-label="Find a node"
        placeholder="Find a node"
        list={listId}
        value={text}
        onChange={({ target }) => setText(target.value)}
      />
      <datalist id={listId}>
        {text && [...new Set(nodes.map(nodeName))].map((name) => <option key={name} value={name} />)}
      </datalist>
    </form>
  );
}

/** A node that is out of sight may not be drawn until it has been brought into view. */
function focusWhenDrawn(selector: string, framesLeft: number): void {
  const element = document.querySelector<HTMLElement>(selector);
  element?.focus({ preventScroll: true });
  if (document.activeElement === document.body && framesLeft > 0)
    requestAnimationFrame(() => focusWhenDrawn(selector, framesLeft - 1));
}
