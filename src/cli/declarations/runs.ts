import type { Command } from "commander";
import { collect, text, wholeNumber, withConnection, withPaging, withWait } from "../options.ts";
import { lazy } from "./lazy.ts";

export function addRunCommands(program: Command): void {
  const load = (): Promise<typeof import("../commands/runs.ts")> => import("../commands/runs.ts");
  withWait(withConnection(program.command("run <graph>")))
    .description("start a run of a published graph")
    .option("--input <json>", "the input: JSON, @FILE, or @- for standard input")
    .option("--context <json>", "values for ordinary tools, given as --input is")
    .option("--graph-version <n>", "a version other than the current one", wholeNumber)
    .option("--thread <id>", "the thread that the run belongs to", text)
    .option("--business-key <key>", "such as an order number; one run of the graph has it at a time", text)
    .option("--idempotency-key <key>", "a repeat with the same key gives the first run", text)
    .option("--pause-before <node>", "stop before this node until `runs continue`; repeatable", collect)
    .option("--pause-after <node>", "stop after this node until `runs continue`; repeatable", collect)
    .action(lazy(load, "start"));

  withConnection(program.command("inspect <run>"))
    .description("open a run in the Stately inspector; with --json, print what that would be sent")
    .option("--state", "also send the run's values, prompts and people")
    .option("--inspector <url>", "the inspector's page, if not the config's or Stately's", text)
    .action(lazy(() => import("../commands/inspect.ts"), "inspect"));

  const runs = program.command("runs").description("list, show and steer runs");
  withPaging(withConnection(runs.command("list", { isDefault: true })))
    .description("list runs, newest first")
    .option("--status <status>", "running, paused, completed, failed or cancelled")
    .option("--graph <id>", "only runs of this graph")
    .option("--parent <run>", "only the children of this run", text)
    .option("--business-key <key>", "only runs with this business key", text)
    .option("--unresolved", "only runs with a call whose outcome is unknown")
    .action(lazy(load, "list"));
  withConnection(runs.command("show <run>")).description("show a run").action(lazy(load, "get"));
  withConnection(runs.command("events <run>"))
    .description("print the trace of a run")
    .option("--follow", "keep printing until the run ends")
    .action(lazy(load, "events"));
  withConnection(runs.command("cancel <run>")).description("cancel a run").action(lazy(load, "cancel"));
  withWait(withConnection(runs.command("retry <run>")))
    .description("retry a failed run from the step that failed")
    .option("--result <json>", "what a call whose outcome is unknown returned; without it, the call did not happen")
    .option("--call <id>", "which unknown call is meant, if there are several", text)
    .action(lazy(load, "retry"));
  withWait(withConnection(runs.command("signal <run> <name>")))
    .description("send a run a signal")
    .option("--payload <json>", "the payload: JSON, @FILE, or @- for standard input")
    .option("--idempotency-key <key>", "a repeat with the same key counts once", text)
    .action(lazy(load, "signal"));
  withWait(withConnection(runs.command("continue <run>")))
    .description("let a run go on from a breakpoint")
    .option("--node <id>", "only from the breakpoint on this node", text)
    .action(lazy(load, "continueRun"));
  addRepairCommands(runs);
}

function addRepairCommands(runs: Command): void {
  const load = (): Promise<typeof import("../commands/repair.ts")> => import("../commands/repair.ts");
  withConnection(runs.command("state <run>"))
    .description("print a run's state")
    .option("--step <n>", "as this step left it", wholeNumber)
    .action(lazy(load, "state"));
  withWait(withConnection(runs.command("fork <run>")))
    .description("start a new run from a step of this one")
    .requiredOption("--step <n>", "begin after this step; 0 begins again from the input", wholeNumber)
    .option("--state <json>", "fields to replace: JSON, @FILE, or @- for standard input")
    .action(lazy(load, "fork"));
  withConnection(runs.command("compare <run> <other>"))
    .description("show where two runs part, and the fields that differ")
    .action(lazy(load, "compare"));
  withConnection(runs.command("correct <run>"))
    .description("change the state of a paused or failed run")
    .requiredOption("--state <json>", "fields to replace: JSON, @FILE, or @- for standard input")
    .option("--comment <text>", "recorded with the change")
    .action(lazy(load, "correct"));
  withConnection(runs.command("migrate [run...]"))
    .description("move waiting runs to another version")
    .requiredOption("--to <version>", "the version", wholeNumber)
    .option("--graph <id>", "every waiting run of this graph", text)
    .option("--from <version>", "with --graph, only those on this version", wholeNumber)
    .option("--map <old=new>", "a node that was renamed; repeatable", collect)
    .option("--dry-run", "only say what would happen")
    .action(lazy(load, "migrate"));
}
