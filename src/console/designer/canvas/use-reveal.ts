import { useReactFlow } from "@xyflow/react";
import { type RefObject, useEffect, useEffectEvent, useRef } from "react";
import { useEditor } from "../context.ts";

/** Brings the selected node into view: all of one that is new, and any other only if it is out of sight altogether. */
export function useReveal(view: RefObject<HTMLElement | null>, isDragging: RefObject<boolean>): void {
  const flow = useReactFlow();
  const [id, frames] = [useEditor(({ selection }) => selection.nodes[0]), useEditor(({ board }) => board.frames)];
  const before = useRef(frames);
  const reveal = useEffectEvent((wanted: string) => {
    const [node, box] = [frames.get(wanted), view.current?.getBoundingClientRect()];
    if (!node || !box || isDragging.current) return;
    const from = flow.flowToScreenPosition(node);
    const to = flow.flowToScreenPosition({ x: node.x + node.width, y: node.y + node.height });
    const isSeen = before.current.has(wanted)
      ? to.x > box.left && from.x < box.right && to.y > box.top && from.y < box.bottom
      : from.x > box.left && to.x < box.right && from.y > box.top && to.y < box.bottom;
    if (!isSeen) void flow.setCenter(node.x + node.width / 2, node.y + node.height / 2, { zoom: flow.getZoom() });
  });
  useEffect(() => {
    if (id !== undefined) reveal(id);
  }, [id]);
  useEffect(() => {
    before.current = frames;
  }, [frames]);
}
