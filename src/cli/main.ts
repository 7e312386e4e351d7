#!/usr/bin/env node
import { CommanderError } from "commander";
import { createProgram } from "./program.ts";
import { reportError } from "./report-error.ts";

const USAGE_EXIT_CODE = 2;

// A reader that has seen enough, as `head` does, must not cut a command short: calls may be in flight.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});
// Nor must a log on a full disk, least of all while the results of calls are held in memory for the same reason.
process.stderr.on("error", () => {});

let json = false;
const program = createProgram().hook("preAction", (_program, command) => {
  json = command.opts().json === true;
});
try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : USAGE_EXIT_CODE;
  else process.exitCode = reportError(error, json);
}

// A config may hold handles of its own, such as a connection pool, that would keep the process alive.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write("", done))));
process.exit();
