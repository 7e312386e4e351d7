import { type Command, Option } from "commander";
import { collect, text, withConnection, withDatabase, withJson, withPaging } from "../options.ts";
import { lazy } from "./lazy.ts";

export function addAccessCommands(program: Command): void {
  const loadUsers = (): Promise<typeof import("../commands/users.ts")> => import("../commands/users.ts");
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
    .action(lazy(() => import("../commands/login-link.ts"), "loginLink"));

  const loadKeys = (): Promise<typeof import("../commands/keys.ts")> => import("../commands/keys.ts");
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
    .action(lazy(() => import("../commands/audit.ts"), "verify"));
  withDatabase(audit.command("export"))
    .description("print run events and administrative changes, with their positions and seals")
    .addOption(new Option("--format <format>", "JSON Lines or CSV").choices(["jsonl", "csv"]).default("jsonl"))
    .option("--tenant <name>", "only this tenant (COUNTERSIGN_TENANT, else every tenant)", text)
    .option("--from <time>", "an ISO 8601 date or time", text)
    .option("--to <time>", "up to this time, or through this date", text)
    .option("--time-zone <zone>", "for a --from or --to without an offset (default: UTC)", text)
    .action(lazy(() => import("../commands/audit-export.ts"), "exportAudit"));
}
