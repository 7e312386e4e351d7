// npm runs this after an install in the repository, before packing, and when the package is installed from git.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./project.mjs";
import { build, setUp } from "./setup.mjs";

const has = (path) => existsSync(join(ROOT, path));
const justInstalled = ["install", "ci"].includes(process.env.npm_command) && has("node_modules");

// An install is left as it was asked for, even if it has no compiler.
if (!justInstalled) setUp();
else if (has("node_modules/typescript")) build();
else console.error("Not built, because development dependencies were left out. `npm run build` adds them.");
