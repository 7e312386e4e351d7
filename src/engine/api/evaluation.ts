import { type ReplayedRun, runBacktestSchema } from "../../../schemas/backtest.ts";
import { type Feedback, giveFeedbackSchema } from "../../../schemas/dataset.ts";
import type { EvaluationApi } from "../../../schemas/evaluation-api.ts";
import { pageQuerySchema } from "../../../schemas/page.ts";
import { demand } from "../actor.ts";
import { backtestRun } from "../evals/backtest.ts";
import { draftCandidate } from "../evals/candidate.ts";
import { pastRuns, readsEveryRun } from "../evals/family.ts";
import { FEEDBACK } from "../evals/from-runs.ts";
import { itemId } from "../evals/items.ts";
import { withScratchStore } from "../evals/sandbox.ts";
import { datasetsApi } from "./datasets.ts";
import { accept, type Door, paged, timestamp } from "./door.ts";
import { experimentsApi } from "./experiments.ts";
import { readableRun } from "./runs.ts";

const RUNS_PER_BACKTEST = 100;

export function evaluationApi(door: Door): EvaluationApi {
  return {
    datasets: datasetsApi(door),
    experiments: experimentsApi(door),
    feedback: feedbackApi(door),
    backtests: backtestsApi(door),
  };
}

function feedbackApi(door: Door): EvaluationApi["feedback"] {
  const { actor, store } = door;
  const { tenant, user } = actor;
  return {
    async give(runId, given) {
      await readableRun(door, runId);
      const feedback = { runId, user, ...accept(door, giveFeedbackSchema, given, "feedback"), at: timestamp(door) };
      await store.commit({
        putItems: [{ tenant, kind: FEEDBACK, id: itemId(runId, user), revision: 1, value: feedback }],
      });
      return feedback;
    },
    async get(runId, query = {}) {
      await readableRun(door, runId);
      return paged(
        accept(door, pageQuerySchema, query, "query"),
        (slice) => store.listItems(tenant, FEEDBACK, { ...slice, prefix: itemId(runId, "") }),
        ({ id }) => id,
        ({ value }) => value as Feedback,
      );
    },
  };
}

function backtestsApi(door: Door): EvaluationApi["backtests"] {
  const { actor, lab } = door;
  return {
    async run(given) {
      demand(actor, "run backtests", "designer");
      const { graph, limit = RUNS_PER_BACKTEST, cursor, ...asked } = accept(door, runBacktestSchema, given, "backtest");
      const candidate = await draftCandidate(door, graph);
      const { id: graphId, version } = await door.programs.version(actor.tenant, candidate.record.id, asked.version);
      const past = await pastRuns(door, { graphId, limit, cursor }, (run) => run.graphVersion === version);
      const runs = await lab.work(door.newId("backtest", door.clock.now()), (signal) =>
        withScratchStore(lab.parts, async (store) => {
          const replayed: ReplayedRun[] = [];
          for (const run of past.runs) replayed.push(await backtestRun(door, candidate, store, run, signal));
          return replayed;
        }),
      );
      return { graphId, version, scope: readsEveryRun(door) ? "all" : "own", runs, next: past.next };
    },
  };
}
