import { type ReactNode, useState } from "react";
import type { GraphComparison } from "../../../../schemas/design.ts";
import { CountersignError } from "../../../../schemas/errors.ts";
import type { Graph } from "../../../../schemas/graph.ts";
import { canonicalJson, type JsonObject } from "../../../../schemas/json.ts";
import { Backtest } from "../../evaluation/backtest.tsx";
import { api } from "../../state/api.ts";
import { announce } from "../../state/toasts.ts";
import { useAction } from "../../state/use-action.ts";
import { useQuery } from "../../state/use-query.ts";
import { Button } from "../../ui/button.tsx";
import { Dialog } from "../../ui/dialog.tsx";
import { ErrorNotice, Notice } from "../../ui/notice.tsx";
import { Loaded } from "../../ui/states.tsx";
import { WEAKENING_CONSENT } from "../../ui/weakenings.tsx";
import { useDesign } from "../context.ts";
import { Difference } from "./difference.tsx";

interface PublishProps {
  graph: Graph;
  onPublished(): void;
  onClose(): void;
}

export function PublishDialog({ graph, onPublished, onClose }: PublishProps): ReactNode {
  const { saver } = useDesign().editor;
  const compare = (): Promise<GraphComparison> => api.graphs.compare({ graph: graph as JsonObject });
  const comparison = useQuery("comparison", compare);
  const { data, error } = comparison;
  const [accepted, setAccepted] = useState<string>();
  const action = useAction();
  const refusals =
    error instanceof CountersignError && error.diagnostics?.filter(({ severity }) => severity === "error");
  const shown = canonicalJson(data);
  const isHeld = !!data?.weakenings.length && accepted !== shown;

  const publish = async (): Promise<void> => {
    const outdated = (): never => {
      comparison.reload();
      throw new Error("Something was published while this was open. Read the changes again.");
    };
    // A child or a profile may have changed, which the expected version would not tell.
    if (canonicalJson(await compare()) !== shown) outdated();
    const { id, version } = await api.graphs
      .publish(graph, { expectedVersion: data?.version ?? 0 })
      .catch((error: unknown) =>
        error instanceof CountersignError && error.code === "stale_version" ? outdated() : Promise.reject(error),
      );
    saver.rebase(version, graph);
    announce(`Published version ${version} of ${id}`);
    onPublished();
    onClose();
  };

  return (
    <Dialog title={`Publish ${graph.id}`} isWide onClose={onClose}>
      {refusals ? (
        <Notice tone="danger" title="This graph cannot be published">
          <ul className="notice-list">
            {refusals.map(({ message }) => (
              <li key={message}>{message}</li>
            ))}
          </ul>
        </Notice>
      ) : (
        <Loaded query={comparison}>
          {(found) =>
            found.changes.length === 0 ? (
              <Notice title={`Nothing to publish: version ${found.version} does the same.`}>
                Where the nodes lie is kept in the draft, and needs no new version.
              </Notice>
            ) : (
              <>
                <p className="muted">
                  {found.version === null
                    ? "This is the first version."
                    : `Compared with version ${found.version}. New runs follow the new version, and those under way keep their own.`}
                </p>
                {(found.version ?? 0) > saver.basedOn.get() && (
                  <Notice tone="warning" title={`Version ${found.version} is newer than what this draft began from`}>
                    Publishing undoes any of its changes that the draft lacks. They are among those below.
                  </Notice>
                )}
                <Difference comparison={found} />
                {found.version !== null && <Backtest graph={graph} />}
                {found.weakenings.length > 0 && (
                  <label className="row">
                    <input
                      type="checkbox"
                      checked={!isHeld}
                      onChange={({ target }) => setAccepted(target.checked ? shown : undefined)}
                    />
                    {WEAKENING_CONSENT}
                  </label>
                )}
              </>
            )
          }
        </Loaded>
      )}
      <ErrorNotice error={action.error} />
      <div className="row dialog-actions">
        <Button onClick={onClose}>Back</Button>
        {data && !refusals && data.changes.length > 0 && (
          <Button variant="primary" disabled={isHeld} isBusy={action.isBusy} onClick={() => action.run(publish)}>
            Publish version {(data.version ?? 0) + 1}
          </Button>
        )}
      </div>
    </Dialog>
  );
}
