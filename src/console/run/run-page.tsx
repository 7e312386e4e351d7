import type { ReactNode } from "react";
import { api } from "../state/api.ts";
import { useQuery } from "../state/use-query.ts";
import { useTitle } from "../ui/page.tsx";
import { Loaded } from "../ui/states.tsx";
import { shortId } from "../ui/wording.ts";
import { Replay } from "./replay.tsx";
import { RunHeader } from "./run-header.tsx";
import { RunNotices } from "./run-notices.tsx";
import { useRun } from "./use-run.ts";

export default function RunPage({ id }: { id: string }): ReactNode {
  const live = useRun(id);
  const version = useQuery(["graph", id, live.run?.graphVersion], async () => live.run && api.runs.graph(id));
  const { run } = live;
  useTitle(run ? `${run.graphId} ${shortId(id)}` : "Run");
  const data = run && version.data && { run, graph: version.data.graph };
  const reload = (): void => {
    live.reload();
    version.reload();
  };
  return (
    <Loaded query={{ data, error: live.error ?? version.error, reload }}>
      {({ run, graph }) => (
        <div className="page run">
          <RunHeader run={run} graph={graph} tokens={live.history.tokens} onChange={live.reload} />
          <RunNotices run={run} graph={graph} onChange={live.reload} />
          <Replay graph={graph} run={run} live={live} />
        </div>
      )}
    </Loaded>
  );
}
