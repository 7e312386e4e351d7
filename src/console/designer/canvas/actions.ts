import { useReactFlow } from "@xyflow/react";
import { CopyPlus, Group, Lock, LockOpen, type LucideIcon, Network, Redo2, Trash2, Undo2 } from "lucide-react";
import { FIT } from "../../diagram/canvas.tsx";
import { setQuery } from "../../state/route.ts";
import { duplicateSelection, groupSelection, removeSelection } from "../commands.ts";
import { useDesign, useEditor } from "../context.ts";
import { isFrozen } from "../editor.ts";

export interface Action {
  label: string;
  /** `Ctrl` stands for the command key too. */
  keys: string[];
  /** Those with an icon are in the toolbar. */
  icon?: LucideIcon;
  isDisabled?: boolean;
  run(): void;
}

/** All that can be done to the canvas as a whole. The toolbar, the keys and the list of keys all come from here. */
export function useActions(): Action[] {
  const { editor } = useDesign();
  const flow = useReactFlow();
  const state = useEditor((all) => all);
  const { past, future, selection, isLocked } = state;
  const isDisabled = isFrozen(state);
  const hasNoNode = isDisabled || selection.nodes.length === 0;
  const fit = (): void => void flow.fitView(FIT);
  const focus = (selector: string): void =>
    void requestAnimationFrame(() => document.querySelector<HTMLElement>(selector)?.focus());
  return [
    {
      label: "Undo",
      keys: ["Ctrl+Z"],
      icon: Undo2,
      isDisabled: isDisabled || past.length === 0,
      run: () => editor.undo(),
    },
    {
      label: "Redo",
      keys: ["Ctrl+Shift+Z", "Ctrl+Y"],
      icon: Redo2,
      isDisabled: isDisabled || future.length === 0,
      run: () => editor.redo(),
    },
    {
      label: "Duplicate",
      keys: ["Ctrl+D"],
      icon: CopyPlus,
      isDisabled: hasNoNode,
      run: () => duplicateSelection(editor),
    },
    {
      label: "Put in a group",
      keys: ["Ctrl+G"],
      icon: Group,
      isDisabled: hasNoNode,
      run: () => groupSelection(editor),
    },
    {
      label: "Delete",
      keys: ["Delete", "Backspace"],
      icon: Trash2,
      isDisabled: isDisabled || selection.nodes.length + selection.edges.length === 0,
      run: () => removeSelection(editor),
    },
    {
      label: "Lay out automatically",
      keys: ["L"],
      icon: Network,
      isDisabled,
      run() {
        editor.tidy();
        requestAnimationFrame(fit);
      },
    },
    {
      label: isLocked ? "Unlock" : "Lock",
      keys: ["K"],
      icon: isLocked ? Lock : LockOpen,
      run: () => editor.set({ isLocked: !isLocked }),
    },
    { label: "Select all", keys: ["Ctrl+A"], run: () => editor.select({ nodes: [...editor.board.frames.keys()] }) },
    { label: "Select nothing", keys: ["Escape"], run: () => editor.select({}) },
    { label: "Show the whole graph", keys: ["0"], run: fit },
    { label: "Zoom in", keys: ["+", "="], run: () => void flow.zoomIn() },
    { label: "Zoom out", keys: ["-"], run: () => void flow.zoomOut() },
    { label: "Go to the palette", keys: ["N"], run: () => focus(".design-stencil") },
    { label: "Find a node", keys: ["/"], run: () => focus(".design-find") },
    {
      label: "Go to the settings of what is selected",
      keys: ["E"],
      run() {
        setQuery({ panel: null });
        focus(".design-panel :is(input, select, textarea)");
      },
    },
  ];
}
