import { Command } from "commander";
import { VERSION } from "../server/version.ts";
import { addAccessCommands } from "./declarations/access.ts";
import { addApprovalCommands, addDelegationCommands, addNotificationCommands } from "./declarations/approvals.ts";
import { addEvaluationCommands } from "./declarations/evaluation.ts";
import { addGraphCommands, addModelCommands } from "./declarations/graphs.ts";
import { addRunCommands } from "./declarations/runs.ts";
import { addDatabaseCommands, addServerCommands } from "./declarations/server.ts";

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
