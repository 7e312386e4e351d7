import type { ReactNode } from "react";
import { CHANGE_WORDING, describeBacktest, type ReplayedRun } from "../../../schemas/backtest.ts";
import { messageOf } from "../../../schemas/errors.ts";
import type { Graph } from "../../../schemas/graph.ts";
import type { JsonObject } from "../../../schemas/json.ts";
import { api } from "../state/api.ts";
import { hrefOf } from "../state/route.ts";
import { useQuery } from "../state/use-query.ts";
import { Button } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { Text } from "../ui/value.tsx";
import { shortId } from "../ui/wording.ts";

const RUNS_REPLAYED = 200;

/** What a draft would have done with the latest runs of its published version. */
export function Backtest({ graph }: { graph: Graph }): ReactNode {
  const { data, error, reload } = useQuery(["backtest", graph], () =>
    api.backtests.run({ graph: graph as JsonObject, limit: RUNS_REPLAYED }),
  );
  if (error) {
    return (
      <Notice
        tone="warning"
        title="Past runs could not be replayed"
        action={<Button onClick={reload}>Try again</Button>}
      >
        {messageOf(error)}
      </Notice>
    );
  }
  if (!data) return <Notice>Replaying past runs against this draft…</Notice>;
  const others = data.runs.filter(({ verdict }) => verdict !== "same");
  const isNews = others.some(({ verdict }) => verdict !== "skipped");
  return (
    <Notice tone={isNews ? "warning" : "neutral"} title={`Backtest on the latest runs of version ${data.version}`}>
      {describeBacktest(data.runs).map((sentence) => (
        <p key={sentence}>{sentence}</p>
      ))}
      {data.scope === "own" && <p>Only your own runs count. Other people's take the role operator or auditor.</p>}
      {others.length > 0 && (
        <details>
          <summary>Which runs</summary>
          {others.map((run) => (
            <p key={run.runId} className="small">
              <a href={hrefOf(["runs", run.runId])} target="_blank" rel="noreferrer">
                {shortId(run.runId)}
              </a>{" "}
              <Text>{storyOf(run)}</Text>
            </p>
          ))}
        </details>
      )}
    </Notice>
  );
}

function storyOf({ before, after, changes, reason }: ReplayedRun): string {
  const ending = after && after.ending !== before.ending ? `Was ${before.ending}, would be ${after.ending}.` : "";
  const changed = changes.length > 0 ? `It ${changes.map((change) => CHANGE_WORDING[change]).join(", and ")}.` : "";
  return [ending, changed, reason].filter(Boolean).join(" ");
}
