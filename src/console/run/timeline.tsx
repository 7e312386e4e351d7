import { X } from "lucide-react";
import { memo, type ReactNode, useEffect, useMemo, useRef } from "react";
import type { RunStep } from "../../../schemas/replay.ts";
import type { TraceEvent } from "../../../schemas/run.ts";
import { setQuery } from "../state/route.ts";
import { Button } from "../ui/button.tsx";
import { Text } from "../ui/value.tsx";
import { formatNumber, plural } from "../ui/wording.ts";
import { EventList } from "./event-row.tsx";
import type { History } from "./history.ts";
import type { Playhead } from "./use-playhead.ts";
import type { Writing } from "./use-run.ts";

/** Only the steps around the playhead are drawn, so a long run costs no more than a short one. */
const WINDOW = 20;
const clock = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

interface TimelineProps {
  history: History;
  playhead: Playhead;
  /** Only this node's events. */
  node: string | undefined;
  nameOf(id: string): string;
  writing: Writing[];
}

export function Timeline({ history, playhead, node, nameOf, writing }: TimelineProps): ReactNode {
  const { step, last, seek } = playhead;
  const steps = useMemo(
    () =>
      history.steps
        .slice(0, last)
        .filter(({ events }) => node === undefined || events.some((event) => concerns(event, node))),
    [history, last, node],
  );
  const at = Math.max(
    0,
    steps.findLastIndex((each) => each.step <= step),
  );
  const from = Math.max(0, Math.floor(at / (WINDOW / 2) - 0.5) * (WINDOW / 2));
  const [earlier, later] = [steps[from - 1], steps[from + WINDOW]];

  const list = useRef<HTMLOListElement>(null);
  // biome-ignore lint/correctness/useExhaustiveDependencies: another step has become the current one
  useEffect(() => {
    const [panel, current] = [
      list.current?.closest(".replay-panel"),
      list.current?.querySelector<HTMLElement>("[aria-current]"),
    ];
    // Not `scrollIntoView`, which would also move the page, and the diagram with it.
    if (panel && current)
      panel.scrollTop = current.offsetTop - Math.max(0, (panel.clientHeight - current.offsetHeight) / 2);
  }, [step, node]);

  return (
    <div className="timeline">
      {node !== undefined && (
        <Button icon={X} onClick={() => setQuery({ node: null })}>
          <span className="truncate">Only {nameOf(node)}</span>
        </Button>
      )}
      {steps.length === 0 && <p className="muted">The run has not reached this node.</p>}
      {earlier && (
        <Button variant="quiet" onClick={() => seek(earlier.step)}>
          {plural(from, "earlier step")}
        </Button>
      )}
      <ol ref={list}>
        {steps.slice(from, from + WINDOW).map((each) => (
          <li key={each.step} className="timeline-step" aria-current={each.step === step ? "step" : undefined}>
            <button type="button" className="timeline-heading" onClick={() => seek(each.step)}>
              <strong>Step {formatNumber(each.step)}</strong>
              <time dateTime={each.at}>{clock.format(new Date(each.at))}</time>
            </button>
            <Events step={each} node={node} nameOf={nameOf} />
          </li>
        ))}
      </ol>
      {later && (
        <Button variant="quiet" onClick={() => seek(later.step)}>
          {plural(steps.length - from - WINDOW, "later step")}
        </Button>
      )}
      {playhead.isFollowing &&
        writing.map(({ nodeId, text }) => (
          <div key={nodeId} className="timeline-step small">
            <p className="muted">{nameOf(nodeId)} is writing…</p>
            <Text>{text}</Text>
          </div>
        ))}
    </div>
  );
}

function concerns({ nodeId, target }: TraceEvent, node: string): boolean {
  return nodeId === node || target === node;
}

/** Entering and leaving a node is told by the edges, unless one node is being looked at. */
const Events = memo(function Events({
  step,
  node,
  nameOf,
}: { step: RunStep } & Pick<TimelineProps, "node" | "nameOf">): ReactNode {
  const told = step.events.filter(({ event }) => event !== "node_started" && event !== "node_completed");
  const events =
    node !== undefined ? step.events.filter((event) => concerns(event, node)) : told.length > 0 ? told : step.events;
  return <EventList events={events} nameOf={nameOf} />;
});
