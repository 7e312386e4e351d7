import { useEffect, useEffectEvent } from "react";
import { announce } from "../../state/toasts.ts";
import { plural } from "../../ui/wording.ts";
import { pasteFragment, removeSelection } from "../commands.ts";
import type { Editor } from "../editor.ts";
import { readGraphText } from "../files.ts";
import { fragmentOf } from "../model/clipboard.ts";
import type { Action } from "./actions.ts";

const TYPING = "input:not([type=checkbox]), textarea, select";

/** The keys of these actions, and the clipboard. They rest while a field or a dialog has the focus, until Escape. */
export function useCanvasKeys(editor: Editor, actions: Action[]): void {
  const isTaken = ({ target }: Event): boolean => target instanceof Element && !!target.closest(`${TYPING}, dialog`);
  const onKey = useEffectEvent((event: KeyboardEvent) => {
    if (isLeaving(event)) return leaveField(editor);
    if (isTaken(event) || event.altKey) return;
    const isCommand = event.ctrlKey || event.metaKey;
    const key = event.key.length === 1 ? event.key.toUpperCase() : event.key;
    const pressed = `${isCommand ? "Ctrl+" : ""}${isCommand && event.shiftKey ? "Shift+" : ""}${key}`;
    const action = actions.find(({ keys }) => keys.includes(pressed));
    if (!action) return;
    event.preventDefault();
    if (!action.isDisabled) action.run();
  });
  const onClipboard = useEffectEvent((event: ClipboardEvent) => {
    if (isTaken(event)) return;
    const { nodes } = editor.selection;
    if (event.type === "paste") {
      try {
        pasteFragment(editor, readGraphText(event.clipboardData?.getData("text/plain") ?? ""));
      } catch {
        // The clipboard holds something other than nodes.
      }
    } else if (nodes.length > 0 && !getSelection()?.toString()) {
      event.preventDefault();
      const fragment = fragmentOf(editor.board, nodes);
      event.clipboardData?.setData("text/plain", JSON.stringify(fragment, null, 2));
      announce(`Copied ${plural(fragment.nodes.length, "node")}`);
      if (event.type === "cut") removeSelection(editor);
    }
  });
  useEffect(() => {
    const listening = new AbortController();
    addEventListener("keydown", (event) => onKey(event), { signal: listening.signal });
    for (const type of ["copy", "cut", "paste"] as const) {
      document.addEventListener(type, (event) => onClipboard(event), { signal: listening.signal });
    }
    return () => listening.abort();
  }, []);
}

/** Escape in a field, unless that has a use for it, such as closing its suggestions. */
function isLeaving({ key, target, defaultPrevented, isComposing }: KeyboardEvent): boolean {
  const isInField = target instanceof Element && target.matches(TYPING) && !target.closest("dialog");
  return key === "Escape" && isInField && !defaultPrevented && !isComposing;
}

function leaveField(editor: Editor): void {
  (document.activeElement as HTMLElement | null)?.blur();
  const [id = editor.selection.edges[0] ?? ""] = editor.selection.nodes;
  document.querySelector<HTMLElement>(`.design-canvas [data-id="${CSS.escape(id)}"]`)?.focus({ preventScroll: true });
}
