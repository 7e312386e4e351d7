// Serves the demo in this process, so that the signals npm passes on reach the server.
import { setUp } from "./setup.mjs";

const PARENT_POLL_MS = 250;

// Where npm's shell is dash, the shell takes a SIGTERM for itself and dies, which would leave the server running.
if (process.env.npm_lifecycle_event === "start") {
  const parent = process.ppid;
  setInterval(() => process.ppid !== parent && process.kill(process.pid, "SIGTERM"), PARENT_POLL_MS).unref();
}

setUp();
process.argv.splice(2, 0, "serve", "--demo");
await import("../dist/src/cli/main.js");
