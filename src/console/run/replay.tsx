import { type ReactNode, useMemo } from "react";
import type { Graph } from "../../../schemas/graph.ts";
import type { Run } from "../../../schemas/run.ts";
import { namesIn } from "../diagram/captions.ts";
import Diagram from "../diagram/diagram.tsx";
import { api } from "../state/api.ts";
import { hrefWith, oneOf, setQuery, useRoute } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { Tabs } from "../ui/tabs.tsx";
import { ChildRuns } from "./child-runs.tsx";
import { marksOf } from "./marks.ts";
import { Scrubber } from "./scrubber.tsx";
import { StatePanel } from "./state-panel.tsx";
import { Timeline } from "./timeline.tsx";
import { usePlayhead } from "./use-playhead.ts";
import type { LiveRun } from "./use-run.ts";
import "./run.css";

const PANELS = { timeline: "Timeline", state: "State", children: "Child runs" };

/** The diagram, the timeline and the state, all at one step. */
export function Replay({ graph: latest, run, live }: { graph: Graph; run: Run; live: LiveRun }): ReactNode {
  const { history, steps, writing } = live;
  const { query } = useRoute();
  const panel = oneOf(query.get("panel"), ["timeline", "state", "children"]);
  const node = query.get("node") ?? undefined;
  const playhead = usePlayhead(steps);
  const { step } = playhead;
  const frame = useMemo(() => history.frameAt(step), [history, step]);
  const isEarlier = frame.version !== run.graphVersion;
  const earlier = useQuery([run.id, frame.version, isEarlier], async () =>
    isEarlier ? api.runs.graph(run.id, { step }) : undefined,
  );
  const graph = earlier.data?.graph ?? latest;
  const marks = useMemo(() => marksOf(graph, frame, step), [graph, frame, step]);
  const nameOf = useMemo(() => namesIn(graph), [graph]);
  const tabs = Object.entries(PANELS)
    .filter(([name]) => name !== "children" || history.hasChildren)
    .map(([name, label]) => ({
      label,
      href: hrefWith({ panel: name === "timeline" ? null : name, cursor: null }),
      isCurrent: name === panel,
    }));

  return (
    <div className="replay">
      <section className="card replay-diagram" aria-label="Diagram">
        <div className="replay-canvas">
          <Diagram
            key={earlier.data?.version}
            graph={graph}
            marks={marks}
            selected={node}
            onSelect={(id) => setQuery(id ? { node: id, panel: null } : { node: null })}
          />
        </div>
        <Scrubber playhead={playhead} />
      </section>
      <section className="card replay-side" aria-label="Details">
        <Tabs label="Panels" tabs={tabs} />
        {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it */}
        <div className="replay-panel" tabIndex={0}>
          {panel === "timeline" && (
            <Timeline history={history} playhead={playhead} node={node} nameOf={nameOf} writing={writing} />
          )}
          {panel === "state" && (
            <StatePanel history={history} step={step} output={step === steps ? run.output : null} />
          )}
          {panel === "children" && <ChildRuns run={run} nameOf={nameOf} />}
        </div>
      </section>
    </div>
  );
}
