import { FastForward, RotateCcw, Send } from "lucide-react";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import type { Json } from "../../../../schemas/json.ts";
import type { Run, TraceEvent } from "../../../../schemas/run.ts";
import { namesIn } from "../../diagram/captions.ts";
import { JsonControl } from "../../form/controls.tsx";
import { RequestView } from "../../request/request-view.tsx";
import { marksOf } from "../../run/marks.ts";
import { Scrubber } from "../../run/scrubber.tsx";
import { Timeline } from "../../run/timeline.tsx";
import { usePlayhead } from "../../run/use-playhead.ts";
import { useRun } from "../../run/use-run.ts";
import { api } from "../../state/api.ts";
import { hrefOf, setQuery } from "../../state/route.ts";
import { useAction } from "../../state/use-action.ts";
import { useQuery } from "../../state/use-query.ts";
import { Badge, StatusBadge } from "../../ui/badge.tsx";
import { Button } from "../../ui/button.tsx";
import { ErrorNotice, Notice } from "../../ui/notice.tsx";
import { Loaded } from "../../ui/states.tsx";
import { Text, Value } from "../../ui/value.tsx";
import { useDesign, useEditor } from "../context.ts";
import { contentKey } from "../editor.ts";
import "../../run/run.css";

/** A child's request opens with no step of its parent. */
const CHILD_POLL_MS = 1500;

/** A trial's questions and its trace. Its path is drawn on the canvas for as long as this is shown. */
export function TrialRun({ id }: { id: string }): ReactNode {
  const { editor } = useDesign();
  const graph = useEditor(({ board }) => board.graph);
  const { run, error, history, steps, writing, reload } = useRun(id);
  const playhead = usePlayhead(steps);
  const { step } = playhead;
  const nameOf = useMemo(() => namesIn(graph), [graph]);
  const tried = useQuery(["graph", id], () => api.runs.graph(id)).data?.graph;
  const isOpen = run?.status === "running" || run?.status === "paused";
  const requests = useQuery(["requests", id], () => api.approvals.list({ runId: id, status: "pending", limit: 1 }), {
    revision: steps,
    everyMs: isOpen && history.hasChildren ? CHILD_POLL_MS : undefined,
  });
  useEffect(() => {
    if (steps > 0) editor.set({ trialMarks: marksOf(graph, history.frameAt(step), step) });
  }, [editor, graph, history, step, steps]);
  useEffect(() => () => editor.set({ trialMarks: undefined }), [editor]);

  const action = useAction();
  const leave = async (): Promise<void> => {
    if (isOpen) await api.runs.cancel(id);
    setQuery({ trial: null, step: null });
  };
  const now = history.frameAt(steps).nodes;
  const started = history.steps.flatMap(({ events }) => events.filter(({ event }) => event === "wait_started"));
  const waits = [...new Map(started.map((event) => [event.nodeId ?? "", event]))].filter(
    ([nodeId]) => isOpen && now.get(nodeId) === "waiting",
  );
  const [request] = isOpen ? (requests.data?.items ?? []) : [];

  return (
    <Loaded query={{ data: run, error, reload }}>
      {({ status, error: fault, output }) => (
        <div className="design-parts">
          <section className="stack" aria-label="Trial">
            <div className="row">
              <Badge tone="accent">Trial</Badge>
              <StatusBadge status={status} />
              <a className="grow small" href={hrefOf(["runs", id])}>
                Open the run
              </a>
              <Button icon={RotateCcw} isBusy={action.isBusy} onClick={() => action.run(leave)}>
                {isOpen ? "Stop" : "Try again"}
              </Button>
            </div>
            <ErrorNotice error={action.error} />
            {tried && contentKey(tried) !== contentKey(graph) && (
              <Notice>The draft has changed since this trial began.</Notice>
            )}
            {fault && (
              <Notice tone="danger" title={`Failed at ${nameOf(fault.nodeId)}`}>
                <Text>{fault.message}</Text>
              </Notice>
            )}
            {output !== null && <Value value={output} />}
            {waits.map(([nodeId, event]) => (
              <Wait key={nodeId} name={nameOf(nodeId)} event={event} />
            ))}
            {request && (
              <RequestView key={request.id} id={request.id} revision={steps} isBrief onDecided={requests.reload} />
            )}
          </section>
          <div className="design-trace">
            <Scrubber playhead={playhead} />
            <Timeline history={history} playhead={playhead} node={undefined} nameOf={nameOf} writing={writing} />
          </div>
        </div>
      )}
    </Loaded>
  );
}

/** Nobody has to sit through a trial's waits, or arrange for its signals. */
function Wait({ name, event: { runId, nodeId, signals } }: { name: string; event: TraceEvent }): ReactNode {
  const [payload, setPayload] = useState<Json>();
  const action = useAction();
  const button = (label: string, icon: typeof Send, send: () => Promise<Run>): ReactNode => (
    <Button
      key={label}
      icon={icon}
      isBusy={action.isBusy}
      onClick={({ currentTarget }) => currentTarget.form?.reportValidity() && action.run(send)}
    >
      {label}
    </Button>
  );
  return (
    <form className="stack tight">
      <h3>Waiting at {name}</h3>
      {Array.isArray(signals) ? (
        <>
          <JsonControl label="Payload" schema={{}} path={[]} value={payload} onChange={setPayload} />
          {signals.map((signal) =>
            button(`Send ${signal}`, Send, () => api.runs.signal(runId, String(signal), payload)),
          )}
        </>
      ) : (
        button("Skip the wait", FastForward, () => api.runs.continue(runId, { nodeId }))
      )}
      <ErrorNotice error={action.error} />
    </form>
  );
}
