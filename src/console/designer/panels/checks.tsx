import { CircleAlert, CircleDashed, type LucideIcon, ShieldCheck, TriangleAlert } from "lucide-react";
import { memo, type ReactNode, useEffect, useMemo } from "react";
import type { Analysis, Protection } from "../../../../schemas/design.ts";
import { messageOf } from "../../../../schemas/errors.ts";
import { describeStage } from "../../../nodes/stage.ts";
import { namesIn } from "../../diagram/captions.ts";
import { api } from "../../state/api.ts";
import { setQuery } from "../../state/route.ts";
import { useQuery } from "../../state/use-query.ts";
import { useSettled } from "../../state/use-settled.ts";
import type { Tone } from "../../ui/badge.tsx";
import { Button } from "../../ui/button.tsx";
import { plural } from "../../ui/wording.ts";
import { useDesign, useEditor } from "../context.ts";
import { contentKey, type Selection } from "../editor.ts";

const QUIET_MS = 200;
const LIST = new Intl.ListFormat("en-GB");

/** Has the graph checked whenever its content has changed, and lists the problems, or else the proof. */
export function Checks(): ReactNode {
  const { editor } = useDesign();
  const graph = useEditor(({ board }) => board.graph);
  const analysis = useEditor((state) => state.analysis);
  const { ok, diagnostics } = analysis;
  const analysed = useEditor((state) => state.analysed);
  const content = useMemo(() => contentKey(graph), [graph]);
  const settled = useSettled(content, QUIET_MS);
  const { data, error, reload } = useQuery(settled, async () => ({
    of: settled,
    analysis: await api.graphs.analyze(JSON.parse(settled)),
  }));
  useEffect(() => data && editor.setAnalysis(data.analysis, data.of), [data, editor]);

  const isCurrent = analysed === content;
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  const warnings = diagnostics.length > errors ? `, ${plural(diagnostics.length - errors, "warning")}` : "";
  const verdict = ok ? `Ready to publish${warnings}` : `${plural(errors, "problem")} to mend${warnings}`;
  return (
    <section className="design-checks" aria-label="Checks">
      <header className="row" data-tone={!isCurrent ? "neutral" : ok ? "success" : "danger"}>
        {!isCurrent ? (
          // It stands still, since each frame of a spinner has the browser go over a large canvas again.
          <CircleDashed />
        ) : ok ? (
          <ShieldCheck className="toned" />
        ) : (
          <CircleAlert className="toned" />
        )}
        <h2 className="grow" aria-live="polite">
          {isCurrent ? verdict : error ? `Not checked. ${messageOf(error)}` : "Checking…"}
        </h2>
        {!isCurrent && !!error && <Button onClick={reload}>Check again</Button>}
      </header>
      <Results analysis={analysis} />
    </section>
  );
}

/** Drawn once for each analysis, and not for each keystroke. */
const Results = memo(function Results({ analysis }: { analysis: Analysis }): ReactNode {
  const { editor, catalog } = useDesign();
  const { ok, diagnostics, protections } = analysis;
  const nameOf = namesIn(editor.board.graph);
  const row = (
    key: string,
    Icon: LucideIcon,
    tone: Tone,
    words: ReactNode,
    selection: Partial<Selection>,
  ): ReactNode => (
    <li key={key}>
      <button
        type="button"
        className="design-row"
        data-tone={tone}
        onClick={() => {
          editor.select(selection);
          setQuery({ panel: null });
        }}
      >
        <Icon className="toned" /> <span className="grow">{words}</span>
      </button>
    </li>
  );
  const proofOf = ({ tool, perCall, gates, exemptPath }: Protection): string => {
    if (perCall) return `asks for approval of each call of ${tool} that needs one.`;
    const by = gates.map(({ nodeId, stages }) => `${nameOf(nodeId)} (${stages.map(describeStage).join(", then ")})`);
    const floor = catalog.tools.find(({ name }) => name === tool)?.approval.map(({ when }) => when);
    const exempt = exemptPath
      ? ` Runs with no approval are proved never to have ${[...new Set(floor)].join(" or ")}.`
      : "";
    return by.length > 0 ? `is protected by ${LIST.format(by)}.${exempt}` : `has no gate.${exempt}`;
  };

  return (
    <ul>
      {diagnostics.map(({ severity, message, nodeId, edgeId }) =>
        row(
          `${severity} ${message}`,
          severity === "error" ? CircleAlert : TriangleAlert,
          severity === "error" ? "danger" : "warning",
          message,
          edgeId !== undefined ? { edges: [edgeId] } : { nodes: nodeId === undefined ? [] : [nodeId] },
        ),
      )}
      {protections.map((protection) =>
        row(
          `${protection.nodeId} ${protection.tool}`,
          ShieldCheck,
          "success",
          <>
            <strong>{nameOf(protection.nodeId)}</strong> {proofOf(protection)}
          </>,
          { nodes: [protection.nodeId] },
        ),
      )}
      {ok && protections.length === 0 && (
        <li className="design-row muted">
          No node of this graph calls a sensitive tool. Any child graph is proved by itself.
        </li>
      )}
    </ul>
  );
});
