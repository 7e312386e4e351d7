import type { Command } from "commander";
import { collect, text, withConnection, withPaging, withWait } from "../options.ts";
import { lazy } from "./lazy.ts";

export function addApprovalCommands(program: Command): void {
  const load = (): Promise<typeof import("../commands/approvals.ts")> => import("../commands/approvals.ts");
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

  const loadDecide = (): Promise<typeof import("../commands/decide.ts")> => import("../commands/decide.ts");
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

export function addDelegationCommands(program: Command): void {
  const load = (): Promise<typeof import("../commands/delegations.ts")> => import("../commands/delegations.ts");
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

export function addNotificationCommands(program: Command): void {
  const load = (): Promise<typeof import("../commands/notifications.ts")> => import("../commands/notifications.ts");
  const notifications = program.command("notifications").description("list, resend and dismiss failed notifications");
  withPaging(withConnection(notifications.command("list", { isDefault: true })))
    .description("list the notifications that have failed for good, oldest first")
    .action(lazy(load, "list"));
  withConnection(notifications.command("retry <id...>")).description("send them again").action(lazy(load, "retry"));
  withConnection(notifications.command("dismiss <id...>"))
    .description("take them off the list without sending")
    .action(lazy(load, "dismiss"));
}
