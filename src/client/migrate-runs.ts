import type { Api } from "../../schemas/api.ts";
import { CountersignError } from "../../schemas/errors.ts";
import type { MigratedRuns, MigrateRun } from "../../schemas/repair.ts";

export type Migrated = MigratedRuns["items"][number];

/** Migrates the runs that are named, or every page of a graph's waiting runs, and gives each one's result as it comes. */
export async function* migrateRuns(
  { runs }: Pick<Api, "runs">,
  which: { ids: string[] } | { graph: string; from?: number },
  migration: MigrateRun,
): AsyncGenerator<Migrated> {
  if ("ids" in which) {
    // A mistyped id is found before any run has moved.
    const named = [];
    for (const id of new Set(which.ids)) named.push(await runs.get(id));
    for (const { id: runId, graphVersion: from } of named) {
      const diagnostics = await runs.migrate(runId, migration).then(() => [], reasonsOf);
      yield { runId, from, ok: diagnostics.length === 0, diagnostics };
    }
    return;
  }
  for (let cursor: string | null | undefined; cursor !== null; ) {
    const page: MigratedRuns = await runs.migrateMany({ ...migration, ...which, cursor });
    yield* page.items;
    cursor = page.next;
  }
}

/** What is wrong with one run. Anything else, such as a missing role, would refuse them all. */
function reasonsOf(error: unknown): Migrated["diagnostics"] {
  if (!(error instanceof CountersignError && ["invalid_migration", "wrong_status"].includes(error.code))) throw error;
  return error.diagnostics ?? [{ severity: "error", code: error.code, message: error.message }];
}
