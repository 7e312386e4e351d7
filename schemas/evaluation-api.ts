import type { WaitOptions } from "./api.ts";
import type { Backtest, RunBacktest } from "./backtest.ts";
import type {
  AddedRuns,
  AddRuns,
  Dataset,
  DatasetQuery,
  Example,
  ExampleQuery,
  Feedback,
  GiveFeedback,
  SaveDataset,
} from "./dataset.ts";
import type { CaseResult, Experiment, ExperimentComparison, ExperimentQuery, StartExperiment } from "./experiment.ts";
import type { Page, PageQuery } from "./page.ts";

export interface EvaluationApi {
  datasets: {
    /** Makes these examples the next version, unless they are the current one. */
    save(name: string, dataset: SaveDataset): Promise<Dataset>;
    /** Makes a next version with an example for each run. It creates the dataset if need be. */
    addRuns(name: string, which: AddRuns): Promise<AddedRuns>;
    get(name: string, query?: DatasetQuery): Promise<Dataset>;
    examples(name: string, query?: ExampleQuery): Promise<Page<Example>>;
    list(query?: PageQuery): Promise<Page<Dataset>>;
    /** Removes every version. Experiments keep their results. */
    delete(name: string): Promise<void>;
  };
  experiments: {
    /** It goes on in the process that has started it. */
    start(experiment: StartExperiment, options?: WaitOptions): Promise<Experiment>;
    get(id: string, options?: WaitOptions): Promise<Experiment>;
    /** Newest first. */
    list(query?: ExperimentQuery): Promise<Page<Experiment>>;
    /** In the order of the dataset. */
    results(id: string, query?: PageQuery): Promise<Page<CaseResult>>;
    compare(id: string, baselineId: string): Promise<ExperimentComparison>;
    /** Also stops one that is running. */
    delete(id: string): Promise<void>;
  };
  feedback: {
    /** Replaces the caller's earlier feedback on this run. */
    give(runId: string, feedback: GiveFeedback): Promise<Feedback>;
    get(runId: string, query?: PageQuery): Promise<Page<Feedback>>;
  };
  backtests: {
    /** Replays a page of past runs against a draft. It calls nothing and stores nothing. */
    run(backtest: RunBacktest): Promise<Backtest>;
  };
}
