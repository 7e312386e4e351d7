import type { RepairApi } from "../../../schemas/api.ts";
import { CountersignError } from "../../../schemas/errors.ts";
import {
  correctRunSchema,
  forkRunSchema,
  type MigrateRun,
  migrateRunSchema,
  migrateRunsSchema,
  tryGraphSchema,
} from "../../../schemas/repair.ts";
import { graphError } from "../../graph/plan/diagnostics.ts";
import { demand } from "../actor.ts";
import type { RunRecord } from "../ports/records.ts";
import type { RunState } from "../step/document.ts";
import { compareRuns } from "./compare.ts";
import { PLAIN } from "./cursors.ts";
import { accept, acceptOptions, type Door, paged } from "./door.ts";
import { forkRun } from "./fork.ts";
import { keepForTrial } from "./graphs.ts";
import { addressOf, answerWith, demandControl, findRun, submitStart } from "./runs.ts";

/** The methods of `runs` that go back in a run, mend one, or try a graph out. */
export function repairApi(door: Door): RepairApi {
  const { actor, executor, programs, store } = door;
  const { tenant } = actor;
  const migrate = async (record: RunRecord, migration: MigrateRun): Promise<RunState> => {
    if (record.trial) throw new CountersignError("wrong_status", "A trial cannot be migrated. Start another.");
    await programs.checkStartable(tenant, record.graphId, migration.version);
    return (await executor.submit(addressOf(record), { type: "migrate", by: actor, ...migration })).run;
  };
  return {
    async fork(id, given, options) {
      const record = await findRun(door, id);
      demandControl(door, record, "fork runs");
      const waiting = acceptOptions(options);
      return answerWith(door, await forkRun(door, record, accept(door, forkRunSchema, given, "fork")), waiting);
    },
    compare: (id, otherId) => compareRuns(door, id, otherId),
    async correct(id, given) {
      const record = await findRun(door, id);
      demandControl(door, record, "correct runs");
      const command = { type: "correct", by: actor, ...accept(door, correctRunSchema, given, "correction") } as const;
      return answerWith(door, (await executor.submit(addressOf(record), command)).run, {});
    },
    async migrate(id, given) {
      const record = await findRun(door, id);
      demand(actor, "migrate runs", "operator");
      return answerWith(door, await migrate(record, accept(door, migrateRunSchema, given, "migration")), {});
    },
    async migrateMany(given) {
      demand(actor, "migrate runs", "operator");
      const { graph: graphId, from, limit, cursor, ...migration } = accept(door, migrateRunsSchema, given, "migration");
      await programs.checkStartable(tenant, graphId, migration.version);
      const read = (slice: { limit: number }): Promise<RunRecord[]> =>
        store.listRuns(tenant, { ...slice, graphId, status: "paused" });
      const { items, next } = await paged(
        { limit, cursor },
        read,
        ({ id }) => id,
        (record) => record,
        PLAIN,
      );
      const isDue = ({ graphVersion, parentId, trial }: RunRecord): boolean =>
        !parentId && !trial && graphVersion !== migration.version && graphVersion === (from ?? graphVersion);
      const results = [];
      for (const record of items.filter(isDue)) {
        const diagnostics = await migrate(record, migration).then(
          () => [],
          (error: unknown) => {
            if (!(error instanceof CountersignError)) throw error;
            return error.diagnostics ?? [graphError(error.code, error.message)];
          },
        );
        results.push({ runId: record.id, from: record.graphVersion, ok: diagnostics.length === 0, diagnostics });
      }
      return { items: results, next };
    },
    async try(given, options) {
      demand(actor, "try graphs", "designer");
      const waiting = acceptOptions(options);
      const { graph, input = {}, context = {} } = accept(door, tryGraphSchema, given, "trial");
      const { id: graphId, version: graphVersion } = await keepForTrial(door, graph);
      const run = await submitStart(door, { graphId, graphVersion, input, context, threadId: null, trial: true });
      return answerWith(door, run, waiting);
    },
  };
}
