import { BaseEdge, EdgeLabelRenderer, type EdgeProps, getSmoothStepPath } from "@xyflow/react";
import type { ReactNode } from "react";
import type { FlowEdge } from "./elements.ts";
import type { Point } from "./geometry.ts";

const CORNER = 22;

/** Follows its route, or runs directly between its handles if it has none. */
export function RoutedEdge(props: EdgeProps<FlowEdge>): ReactNode {
  const { caption, route, mark } = props.data ?? { caption: "" };
  const [direct, x, y] = getSmoothStepPath(props);
  const label = route?.label ?? { x, y, width: undefined };
  const ending = route?.points.slice(-2) ?? [
    { x: props.targetX, y: props.targetY - 1 },
    { x: props.targetX, y: props.targetY },
  ];
  const marking = { "data-tone": mark?.tone ?? "neutral", "data-marked": mark && (mark.isStrong ? "strong" : "plain") };
  return (
    <g className="diagram-edge" {...marking}>
      {mark && <title>{mark.note}</title>}
      <BaseEdge path={route ? roundedPath(route.points) : direct} />
      <path className="diagram-arrow" d="M0 0L-8 -4.500L-8 4.500Z" transform={arrowAt(ending)} />
      {caption && (
        <EdgeLabelRenderer>
          <div
            className="diagram-caption"
            {...marking}
            title={mark?.note ?? caption}
            style={{ transform: `translate(-50%, -50%) translate(${label.x}px, ${label.y}px)`, maxWidth: label.width }}
          >
            {caption}
          </div>
        </EdgeLabelRenderer>
      )}
    </g>
  );
}

function arrowAt([from, to]: Point[]): string | undefined {
  return (
    from && to && `translate(${to.x} ${to.y}) rotate(${(Math.atan2(to.y - from.y, to.x - from.x) * 180) / Math.PI})`
  );
}

function roundedPath(points: Point[]): string {
  const toward = (from: Point, to: Point): string => {
    const share = Math.min(0.5, CORNER / (Math.hypot(to.x - from.x, to.y - from.y) || 1));
    return `${from.x + (to.x - from.x) * share} ${from.y + (to.y - from.y) * share}`;
  };
  const segments = points.map((point, index) => {
    const [before, after] = [points[index - 1], points[index + 1]];
    if (!before || !after) return `${before ? "L" : "M"}${point.x} ${point.y}`;
    return `L${toward(point, before)}Q${point.x} ${point.y} ${toward(point, after)}`;
  });
  return segments.join("");
}
