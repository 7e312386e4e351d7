import { type Command, Option } from "commander";
import { text, withConfig, withConnection, withJson, withPaging, withTenant } from "../options.ts";
import { lazy } from "./lazy.ts";

export function addGraphCommands(program: Command): void {
  withConnection(program.command("validate <file...>"))
    .summary("report every problem of graph files")
    .description("Check graph files against the config or, given --url or --db, against that deployment.")
    .action(lazy(() => import("../commands/validate.ts"), "validate"));
  withTenant(withConfig(withJson(program.command("compile <file...>"))))
    .description("print graph files as XState configs or Mermaid diagrams")
    .addOption(new Option("--format <format>", "what to print").choices(["xstate", "mermaid"]).default("xstate"))
    .action(lazy(() => import("../commands/compile.ts"), "compile"));
  withTenant(withConfig(withJson(program.command("explain <file...>"))))
    .description("show which gates protect each sensitive tool, and who can approve")
    .action(lazy(() => import("../commands/explain.ts"), "explain"));
  withConnection(program.command("publish <file...>"))
    .description("publish graph files as new versions")
    .action(lazy(() => import("../commands/publish.ts"), "publish"));
  withConnection(program.command("export [graph]"))
    .description("print the workspace, or one graph with all it needs, as a file to import")
    .option("--out <file>", "write it to this file", text)
    .action(lazy(() => import("../commands/workspace.ts"), "exportWorkspace"));
  withConnection(program.command("import <file>"))
    .description("add what an exported file holds, all of it or none")
    .option("--dry-run", "check and report, and change nothing")
    .action(lazy(() => import("../commands/workspace.ts"), "importWorkspace"));
}

export function addModelCommands(program: Command): void {
  const load = (): Promise<typeof import("../commands/models.ts")> => import("../commands/models.ts");
  const models = program.command("models").description("list models, and ask their servers for more");
  withPaging(withConnection(models.command("list", { isDefault: true })))
    .description("list the configured models")
    .action(lazy(load, "list"));
  withPaging(withConnection(models.command("discover <model>")))
    .description("list the models that a configured model's server has")
    .action(lazy(load, "discover"));
}
