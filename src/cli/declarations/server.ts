import type { Command } from "commander";
import { text, withDatabase, withJson } from "../options.ts";
import { lazy } from "./lazy.ts";

export function addServerCommands(program: Command): void {
  withJson(program.command("init [folder]"))
    .description("write a config and a graph to start from")
    .action(lazy(() => import("../commands/init.ts"), "init"));
  withDatabase(program.command("serve"))
    .description("serve the HTTP API and work the runs")
    .option("--port <n>", "the port; 0 picks a free one (COUNTERSIGN_PORT, PORT, 3000)")
    .option("--host <host>", "the address to bind (COUNTERSIGN_HOST, 127.0.0.1)", text)
    .option("--role <role>", "api, worker or all (COUNTERSIGN_ROLE, all)", text)
    .option("--metrics-port <n>", "also serve /metrics, on this port (COUNTERSIGN_METRICS_PORT)")
    .option("--metrics-host <host>", "the address to bind for that (COUNTERSIGN_METRICS_HOST, 127.0.0.1)", text)
    .option("--demo", "serve the refund demo, on loopback, with files of its own")
    .action(lazy(() => import("../commands/serve.ts"), "serve"));
  withDatabase(withJson(program.command("index [collection...]")))
    .description("bring the search indexes of collections up to date")
    .option("--rebuild", "start again from nothing, embeddings included")
    .action(lazy(() => import("../commands/index-collections.ts"), "index"));
}

export function addDatabaseCommands(program: Command): void {
  const load = (): Promise<typeof import("../commands/db.ts")> => import("../commands/db.ts");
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
