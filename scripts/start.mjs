// Serves the demo in this process, so that the signals npm passes on reach the server.
import { setUp } from "./setup.mjs";

setUp();
process.argv.splice(2, 0, "serve", "--demo");
await import("../dist/src/cli/main.js");
