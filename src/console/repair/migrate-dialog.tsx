import { type ReactNode, useState } from "react";
import type { Graph } from "../../../schemas/graph.ts";
import type { MigrateRun } from "../../../schemas/repair.ts";
import type { Run } from "../../../schemas/run.ts";
import { type Migrated, migrateRuns } from "../../client/migrate-runs.ts";
import { api } from "../state/api.ts";
import { hrefOf } from "../state/route.ts";
import { announce } from "../state/toasts.ts";
import { useQuery } from "../state/use-query.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field } from "../ui/field.tsx";
import { Notice } from "../ui/notice.tsx";
import { Loaded } from "../ui/states.tsx";
import { Text } from "../ui/value.tsx";
import { plural, shortId } from "../ui/wording.ts";

const REFUSALS_SHOWN = 10;

/** Every choice is tried as a dry run first, so the button says what it will do. */
export function MigrateDialog({ run, graph, onClose }: { run: Run; graph: Graph; onClose(): void }): ReactNode {
  const versions = useQuery(["versions", run.graphId], async () =>
    (await api.graphs.versions(run.graphId, { limit: 1000 })).items.filter(
      ({ version }) => version !== run.graphVersion,
    ),
  );
  const [chosen, setChosen] = useState<{ version?: number; nodes: Record<string, string> }>({ nodes: {} });
  const [isForAll, setForAll] = useState(false);
  const { version = versions.data?.[0]?.version, nodes } = chosen;
  const target = useQuery([run.graphId, version], async () =>
    version ? api.graphs.get(run.graphId, version) : undefined,
  );
  const trial = useQuery([run.id, version, nodes, isForAll], async () =>
    version ? migrate(run, isForAll, { version, nodes, dryRun: true }) : [],
  );
  const idsOf = (each: Graph | undefined): string[] => each?.nodes.map(({ id }) => id) ?? [];
  const [oldIds, newIds] = [idsOf(graph), idsOf(target.data?.graph)];
  const submit = async (): Promise<void> => {
    if (!version) throw new Error("There is no other version to move to.");
    const results = await migrate(run, isForAll, { version, nodes });
    const moved = results.filter(({ ok }) => ok).length;
    if (moved === 0) throw new Error("No run was moved.");
    announce(`${plural(moved, "run")} moved to version ${version}, and ${results.length - moved} refused.`);
  };

  return (
    <FormDialog title="Move to another version" submitLabel="Move" onSubmit={submit} onClose={onClose}>
      <Loaded query={versions}>
        {(others) =>
          others.length === 0 ? (
            <p>This graph has no other version.</p>
          ) : (
            <Field label="Version">
              {(control) => (
                <select
                  {...control}
                  value={version}
                  onChange={({ target }) => setChosen({ version: Number(target.value), nodes: {} })}
                >
                  {others.map((each) => (
                    <option key={each.version}>{each.version}</option>
                  ))}
                </select>
              )}
            </Field>
          )
        }
      </Loaded>
      {oldIds
        .filter((id) => target.data && !newIds.includes(id))
        .map((id) => (
          <Field key={`${version} ${id}`} label={`The node ${id} is now`}>
            {(control) => (
              <select
                {...control}
                onChange={({ target }) => {
                  const entries = Object.entries({ ...nodes, [id]: target.value }).filter(([, to]) => to !== "");
                  setChosen({ version, nodes: Object.fromEntries(entries) });
                }}
              >
                <option value="">Gone</option>
                {newIds
                  .filter((each) => !oldIds.includes(each))
                  .map((each) => (
                    <option key={each}>{each}</option>
                  ))}
              </select>
            )}
          </Field>
        ))}
      <label className="row">
        <input type="checkbox" checked={isForAll} onChange={({ target }) => setForAll(target.checked)} />
        Every run that waits on version {run.graphVersion}
      </label>
      {version && <Loaded query={trial}>{(results) => <Verdict results={results} />}</Loaded>}
    </FormDialog>
  );
}

function Verdict({ results }: { results: Migrated[] }): ReactNode {
  const refused = results.filter(({ ok }) => !ok);
  const title = `${plural(results.length - refused.length, "run")} can move, and ${refused.length} cannot.`;
  return (
    <Notice tone={refused.length > 0 ? "warning" : "success"} title={title}>
      {refused.slice(0, REFUSALS_SHOWN).map(({ runId, diagnostics }) => (
        <p key={runId}>
          <a href={hrefOf(["runs", runId])}>{shortId(runId)}</a>:{" "}
          <Text>{diagnostics.map(({ message }) => message).join(" ")}</Text>
        </p>
      ))}
      {refused.length < results.length && <p>Decisions are kept only where the policy and the values are unchanged.</p>}
    </Notice>
  );
}

async function migrate(run: Run, isForAll: boolean, migration: MigrateRun): Promise<Migrated[]> {
  const which = isForAll ? { graph: run.graphId, from: run.graphVersion } : { ids: [run.id] };
  const results: Migrated[] = [];
  for await (const result of migrateRuns(api, which, migration)) results.push(result);
  return results;
}
