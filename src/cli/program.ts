import { Command, Option } from "commander";
import { VERSION } from "../server/version.ts";
import { addEvaluationCommands } from "./evaluation-program.ts";
import { lazy } from "./lazy.ts";
import {
  collect,
  text,
  wholeNumber,
  withConfig,
  withConnection,
  withDatabase,
  withJson,
  withPaging,
  withTenant,
  withWait,
} from "./options.ts";

export function createProgram(): Command {
  const program = new Command("countersign")
    .description("Prove that sensitive tools sit behind approvals, then run the process durably.")
    .version(VERSION)
    .showHelpAfterError("Add --help for usage.")
    .exitOverride();
  addServerCommands(program);
  addGraphCommands(program);
  addModelCommands(program);
  addRunCommands(program);
  addApprovalCommands(program);
  addDelegationCommands(program);
  addNotificationCommands(program);
  addEvaluationCommands(program);
  addAccessCommands(program);
  addDatabaseCommands(program);
  return program;
}

function addServerCommands(program: Command): void {
  withJson(program.command("init [folder]"))
    .description("write a config and a graph to start from")
    .action(lazy(() => import("./commands/init.ts"), "init"));
  withDatabase(program.command("serve"))
    .description("serve the HTTP API and work the runs")
    .option("--port <n>", "the port; 0 picks a free one (COUNTERSIGN_PORT, PORT, 3000)")
    .option("--host <host>", "the address to bind (COUNTERSIGN_HOST, 127.0.0.1)", text)
    .option("--role <role>", "api, worker or all (COUNTERSIGN_ROLE, all)", text)
    .option("--metrics-port <n>", "also serve /metrics, on this port (COUNTERSIGN_METRICS_PORT)")
    .option("--metrics-host <host>", "the address to bind for that (COUNTERSIGN_METRICS_HOST, 127.0.0.1)", text)
    .option("--demo", "serve the refund demo, on loopback, with files of its own")
    .action(lazy(() => import("./commands/serve.ts"), "serve"));
  withDatabase(withJson(program.command("index [collection...]")))
    .description("bring the search indexes of collections up to date")
    .option("--rebuild", "start again from nothing, embeddings included")
    .action(lazy(() => import("./commands/index-collections.ts"), "index"));
}

function addDatabaseCommands(program: Command): void {
  const load = (): Promise<typeof import("./commands/db.ts")> => import("./commands/db.ts");
  const db = program.command("db").description("back up, restore, prune and move the database");
  withDatabase(withJson(db.command("backup <file>")))
    .description("write a libSQL database to a new file, while it is in use")
    .action(lazy(load, "backup"));
  withDatabase(withJson(db.command("restore <file>")))
    .description("verify a backup, and make it the database, which must not exist")
    .option("--expect <head>", "a head printed earlier, which the backup must hold", text)
    .action(lazy(load, "restore"));
  withDatabase(withJson(db.command("copy")))
    .description("copy a libSQL database to PostgreSQL, and take the file out of use")
    .option("--to <url>", "an empty PostgreSQL database (COUNTERSIGN_TO)", text)
    .action(lazy(load, "copy"));
  withDatabase(withJson(db.command("prune")))
    .description("remove old completed and cancelled runs of every tenant")
    .requiredOption("--older-than <duration>", "such as 90d; at least a day", text)
    .option("--dry-run", "only count them")
    .action(lazy(load, "prune"));
}

function addGraphCommands(program: Command): void {
  withConnection(program.command("validate <file...>"))
    .summary("report every problem of graph files")
    .description("Check graph files against the config or, given --url or --db, against that deployment.")
    .action(lazy(() => import("./commands/validate.ts"), "validate"));
  withTenant(withConfig(withJson(program.command("compile <file...>"))))
    .description("print graph files as XState configs or Mermaid diagrams")
    .addOption(new Option("--format <format>", "what to print").choices(["xstate", "mermaid"]).default("xstate"))
    .action(lazy(() => import("./commands/compile.ts"), "compile"));
  withTenant(withConfig(withJson(program.command("explain <file...>"))))
    .description("show which gates protect each sensitive tool, and who can approve")
    .action(lazy(() => import("./commands/explain.ts"), "explain"));
  withConnection(program.command("publish <file...>"))
    .description("publish graph files as new versions")
    .action(lazy(() => import("./commands/publish.ts"), "publish"));
  withConnection(program.command("export [graph]"))
    .description("print the workspace, or one graph with all it needs, as a file to import")
    .option("--out <file>", "write it to this file", text)
    .action(lazy(() => import("./commands/workspace.ts"), "exportWorkspace"));
  withConnection(program.command("import <file>"))
    .description("add what an exported file holds, all of it or none")
    .option("--dry-run", "check and report, and change nothing")
    .action(lazy(() => import("./commands/workspace.ts"), "importWorkspace"));
}

function addModelCommands(program: Command): void {
  const load = (): Promise<typeof import("./commands/models.ts")> => import("./commands/models.ts");
  const models = program.command("models").description("list models, and ask their servers for more");
  withPaging(withConnection(models.command("list", { isDefault: true })))
    .description("list the configured models")
    .action(lazy(load, "list"));
  withPaging(withConnection(models.command("discover <model>")))
    .description("list the models that a configured model's server has")
    .action(lazy(load, "discover"));
}

function addRunCommands(program: Command): void {
  const load = (): Promise<typeof import("./commands/runs.ts")> => import("./commands/runs.ts");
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
    .action(lazy(() => import("./commands/inspect.ts"), "inspect"));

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
  const load = (): Promise<typeof import("./commands/repair.ts")> => import("./commands/repair.ts");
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

function addApprovalCommands(program: Command): void {
  const load = (): Promise<typeof import("./commands/approvals.ts")> => import("./commands/approvals.ts");
  const approvals = program.command("approvals").description("list, show, claim and reassign requests for approval");
  withPaging(withConnection(approvals.command("list", { isDefault: true })))
    .description("list requests, oldest first")
    .option("--status <status>", "pending, approved, rejected, responded, expired, withdrawn or all", "pending")
    .option("--run <id>", "only requests of this run")
    .option("--flagged", "only requests that nobody can satisfy")
    .action(lazy(load, "list"));
  withConnection(approvals.command("show <request>")).description("show a request").action(lazy(load, "get"));
  withConnection(approvals.command("claim <request>"))
    .description("keep others from deciding a request until you have")
    .action(lazy(load, "claim"));
  withConnection(approvals.command("release <request>")).description("end a claim").action(lazy(load, "release"));
  withConnection(approvals.command("reassign <request>"))
    .description("hand a request's current stage to named people")
    .requiredOption("--to <user>", "who decides from now on; repeatable", collect)
    .option("--comment <text>", "recorded with the change")
    .action(lazy(load, "reassign"));

  const loadDecide = (): Promise<typeof import("./commands/decide.ts")> => import("./commands/decide.ts");
  const decision = (name: string, description: string): Command =>
    withWait(withConnection(program.command(`${name} <request...>`)))
      .description(description)
      .option("--comment <text>", "recorded with the decision")
      .option(
        "--digest <digest>",
        "refuse unless the request still has this digest; one for each request",
        (value, earlier?: string[]) => collect(text(value), earlier),
      )
      .option("--on-behalf-of <user>", "use this person's delegation", text);
  decision("approve", "show requests, and approve what was shown")
    .option("--edit <field=value>", "approve with this value instead; repeatable", collect)
    .option("-y, --yes", "on a terminal, do not ask first")
    .action(lazy(loadDecide, "approve"));
  decision("reject", "reject requests").action(lazy(loadDecide, "reject"));
  decision("respond", "send requests back with a comment").action(lazy(loadDecide, "respond"));
}

function addDelegationCommands(program: Command): void {
  const load = (): Promise<typeof import("./commands/delegations.ts")> => import("./commands/delegations.ts");
  const delegations = program.command("delegations").description("let someone decide in another's place for a time");
  withPaging(withConnection(delegations.command("list", { isDefault: true })))
    .description("list delegations, oldest first")
    .action(lazy(load, "list"));
  withConnection(delegations.command("create"))
    .description("delegate a person's decisions")
    .requiredOption("--to <user>", "who stands in", text)
    .requiredOption("--end <time>", "an ISO 8601 time, or the last day", text)
    .option("--start <time>", "an ISO 8601 time, or the first day (default: now)", text)
    .option("--time-zone <zone>", "for times without an offset, such as Europe/Warsaw", text)
    .option("--from <user>", "whose decisions, if not your own", text)
    .option("--reason <text>", "kept with the delegation")
    .action(lazy(load, "create"));
  withConnection(delegations.command("revoke <id>")).description("end a delegation").action(lazy(load, "revoke"));
}

function addNotificationCommands(program: Command): void {
  const load = (): Promise<typeof import("./commands/notifications.ts")> => import("./commands/notifications.ts");
  const notifications = program.command("notifications").description("list, resend and dismiss failed notifications");
  withPaging(withConnection(notifications.command("list", { isDefault: true })))
    .description("list the notifications that have failed for good, oldest first")
    .action(lazy(load, "list"));
  withConnection(notifications.command("retry <id...>")).description("send them again").action(lazy(load, "retry"));
  withConnection(notifications.command("dismiss <id...>"))
    .description("take them off the list without sending")
    .action(lazy(load, "dismiss"));
}

function addAccessCommands(program: Command): void {
  const loadUsers = (): Promise<typeof import("./commands/users.ts")> => import("./commands/users.ts");
  const users = program.command("users").description("list, create and change users");
  withPaging(withConnection(users.command("list", { isDefault: true })))
    .description("list users")
    .action(lazy(loadUsers, "list"));
  withConnection(users.command("create <user>"))
    .description("create a user")
    .option("--role <role>", "a role; repeatable", collect)
    .option("--email <address>", "an e-mail address")
    .option("--manager <user>", "who graphs see as run.requesterManager", text)
    .action(lazy(loadUsers, "create"));
  withConnection(users.command("update <user>"))
    .description("change a user")
    .option("--add-role <role>", "repeatable", collect)
    .option("--remove-role <role>", "repeatable", collect)
    .option("--email <address>", "a new e-mail address")
    .option("--manager <user>", "a new manager", text)
    .option("--no-manager", "remove the manager")
    .option("--unlink", "forget the user's account at the identity provider")
    .option("--disable", "stop the user's keys, sessions and tokens from working")
    .option("--enable", "undo --disable")
    .action(lazy(loadUsers, "update"));
  withConnection(users.command("sign-out <user>"))
    .description("end a user's sessions and unused links")
    .action(lazy(loadUsers, "signOut"));
  withConnection(program.command("login-link"))
    .description("print a link that signs a browser in once")
    .requiredOption("--user <user>", "whom it signs in", text)
    .option("--expires-in <duration>", "at most 24h (default: 15m)", text)
    .option("--return-to <path>", "the page of the site to open", text)
    .option("--port <n>", "without publicUrl or --url, the local server's port (COUNTERSIGN_PORT, PORT, 3000)")
    .action(lazy(() => import("./commands/login-link.ts"), "loginLink"));

  const loadKeys = (): Promise<typeof import("./commands/keys.ts")> => import("./commands/keys.ts");
  const keys = program.command("keys").description("create, list and revoke API keys");
  withConnection(keys.command("create"))
    .description("print a new key, creating its user if needed")
    .requiredOption("--user <user>", "whose key it is", text)
    .option("--role <role>", "a role that the user must have; repeatable", collect)
    .option("--label <text>", "what the key is for")
    .action(lazy(loadKeys, "create"));
  withPaging(withConnection(keys.command("list", { isDefault: true })))
    .description("list keys")
    .option("--user <user>", "only this user's keys")
    .action(lazy(loadKeys, "list"));
  withConnection(keys.command("revoke <id>")).description("revoke a key").action(lazy(loadKeys, "revoke"));

  const audit = program.command("audit").description("check and export the history");
  withDatabase(withJson(audit.command("verify")))
    .description("check the audit chain of every tenant")
    .option("--expect <head>", "a head printed earlier, which the history must still hold", text)
    .action(lazy(() => import("./commands/audit.ts"), "verify"));
  withDatabase(audit.command("export"))
    .description("print run events and administrative changes, with their positions and seals")
    .addOption(new Option("--format <format>", "JSON Lines or CSV").choices(["jsonl", "csv"]).default("jsonl"))
    .option("--tenant <name>", "only this tenant (COUNTERSIGN_TENANT, else every tenant)", text)
    .option("--from <time>", "an ISO 8601 date or time", text)
    .option("--to <time>", "up to this time, or through this date", text)
    .option("--time-zone <zone>", "for a --from or --to without an offset (default: UTC)", text)
    .action(lazy(() => import("./commands/audit-export.ts"), "exportAudit"));
}
