import { type Command, InvalidArgumentError, Option } from "commander";
import { collect, text, wholeNumber, withConnection, withPaging } from "../options.ts";
import { lazy } from "./lazy.ts";

function fraction(value: string): number {
  if (!/^(0?\.\d+|0|1(\.0+)?)$/.test(value))
    throw new InvalidArgumentError("Expected a number from 0 to 1, such as 0.9.");
  return Number(value);
}

export function addEvaluationCommands(program: Command): void {
  withConnection(program.command("eval <dataset>"))
    .summary("run a graph on a dataset, and score it")
    .description("Run a graph on a stored dataset, or on a file, which is first saved under its name.")
    .option("--graph <id or file>", "a published graph, or a draft's file (default: the dataset's graph)", text)
    .option("--graph-version <n>", "a version other than the current one", wholeNumber)
    .option("--dataset-version <n>", "a version other than the current one", wholeNumber)
    .option("--evaluators <json>", "a list in place of the dataset's: JSON or @FILE")
    .option("--repetitions <n>", "how often to run each example (default: 1)", wholeNumber)
    .option("--concurrency <n>", "how many to run at once (default: 4)", wholeNumber)
    .option("--label <text>", "what to call the experiment", text)
    .option("--metadata <json>", "an object to keep with it: JSON or @FILE")
    .option("--baseline <experiment>", "also compare with this experiment", text)
    .option("--junit <file>", "write the results as JUnit XML", text)
    .option(
      "--fail-below <score>",
      "exit with 1 if a mean score is below this, or anything could not be scored",
      fraction,
    )
    .action(lazy(() => import("../commands/eval.ts"), "evaluate"));
  withConnection(program.command("backtest <file>"))
    .description("replay past runs against a draft, and say which would go another way")
    .option("--limit <n>", "how many of the latest runs (default: 500)", wholeNumber)
    .option("--graph-version <n>", "replay the runs of this version, not the current one's", wholeNumber)
    .action(lazy(() => import("../commands/backtest.ts"), "backtest"));

  const loadDatasets = (): Promise<typeof import("../commands/datasets.ts")> => import("../commands/datasets.ts");
  const datasets = program.command("datasets").description("import, show and grow datasets of examples");
  withPaging(withConnection(datasets.command("list", { isDefault: true })))
    .description("list datasets")
    .action(lazy(loadDatasets, "list"));
  withConnection(datasets.command("import <file>"))
    .description("save a JSON, JSON Lines or CSV file as a dataset's next version")
    .option("--name <name>", "the dataset (default: the file's name)", text)
    .option("--graph <id or file>", "the graph that it is for, which also gives the types of CSV columns", text)
    .action(lazy(loadDatasets, "importFile"));
  withConnection(datasets.command("show <name>"))
    .description("show a dataset's examples; with --json, as a file to import")
    .option("--dataset-version <n>", "a version other than the current one", wholeNumber)
    .action(lazy(loadDatasets, "get"));
  withConnection(datasets.command("add <name>"))
    .description("add real runs to a dataset")
    .option("--run <id>", "a run; repeatable", collect)
    .option("--graph <id>", "the ended runs of this graph", text)
    .addOption(
      new Option("--filter <filter>", "only these of them").choices([
        "rejected",
        "edited",
        "poorly_rated",
        "failed",
        "any",
      ]),
    )
    .option("--limit <n>", "how many of the latest to look at (default: 1000)", wholeNumber)
    .option("--cursor <cursor>", "go on with older runs", text)
    .option("--references", "keep what each run did as its reference (default for --run)")
    .option("--no-references", "keep only the input and the script (default for --graph)")
    .action(lazy(loadDatasets, "addRuns"));
  withConnection(datasets.command("delete <name>"))
    .description("delete every version")
    .action(lazy(loadDatasets, "remove"));
  withConnection(program.command("feedback <run>"))
    .description("score a run, or list its feedback")
    .option("--score <score>", "from 0 to 1", fraction)
    .option("--comment <text>", "kept with the score")
    .action(lazy(loadDatasets, "feedback"));

  const load = (): Promise<typeof import("../commands/experiments.ts")> => import("../commands/experiments.ts");
  const experiments = program.command("experiments").description("list, show and compare the results of eval");
  withPaging(withConnection(experiments.command("list", { isDefault: true })))
    .description("list experiments, newest first")
    .option("--dataset <name>", "only those on this dataset", text)
    .action(lazy(load, "list"));
  withConnection(experiments.command("show <id>")).description("show every result").action(lazy(load, "get"));
  withConnection(experiments.command("compare <baseline> <id>"))
    .description("put two experiments side by side, with regressions marked")
    .action(lazy(load, "compare"));
  withConnection(experiments.command("delete <id>")).description("stop and delete one").action(lazy(load, "remove"));
}
