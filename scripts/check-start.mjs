// Runs the README's `npm start` in a new clone of the last commit, where nothing is installed or built.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT, run } from "./project.mjs";

const clone = mkdtempSync(join(tmpdir(), "countersign-clone-"));
run("git", ["clone", "--quiet", ROOT, clone]);
const server = spawn("npm", ["start", "--", "--port", "0"], { cwd: clone, stdio: ["ignore", "pipe", "inherit"] });
const closed = once(server, "close");
try {
  let output = "";
  const url = await new Promise((resolve, reject) => {
    server.stdout.on("data", (text) => {
      output += text;
      if (output.includes("Stop with Ctrl-C")) resolve(/listening on (\S+)/.exec(output)[1]);
    });
    closed.then(() => reject(new Error(`npm start ended after printing:\n${output}`)));
  });
  assert.equal((await fetch(`${url}/healthz`)).status, 200);
  assert.match(await (await fetch(url)).text(), /<script/);
  console.error("npm start set itself up, and serves the console.");
} finally {
  server.kill();
  await closed;
  rmSync(clone, { recursive: true, force: true });
}
