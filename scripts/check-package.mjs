// Installs the package as users would, from a tarball and from a git URL, and uses each on Node 20 and on Node 24.
// The git URL gives the last commit, so commit first.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, readJson, readText, run, runBin } from "./project.mjs";

const QUIET = ["--no-audit", "--no-fund", "--loglevel=error"];
const scratch = mkdtempSync(join(tmpdir(), "countersign-package-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

function install(name, packages, node = process.execPath) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
  const env = { ...process.env, PATH: dirname(node) + delimiter + process.env.PATH };
  run("npm", ["install", ...QUIET, ...packages], { cwd, env });
  return cwd;
}

function nodeOf(major) {
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath;
  return join(install(`node-${major}`, [`node@${major}`]), "node_modules/node/bin/node");
}

/** Compiles the consumer, checking every declaration file that it comes to. */
function checkTypes(cwd) {
  copyFileSync(join(ROOT, "test/release/consumer.ts"), join(cwd, "consumer.ts"));
  const options = ["--strict", "--target", "es2023", "--types", "node", "consumer.ts"];
  runBin("typescript", "tsc", [...options, "--module", "preserve", "--noEmit"], { cwd });
  runBin("typescript", "tsc", [...options, "--module", "nodenext"], { cwd });
}

/** The README's sample, and the change to it that the README says is refused. */
function checkReadme(cwd, node) {
  const sample = /^```js\n(.*?)^```/ms.exec(readText("README.md"))[1];
  const tryOut = (code) => spawnSync(node, ["--input-type=module"], { cwd, input: code, encoding: "utf8" });
  const { status, stdout, stderr } = tryOut(sample);
  assert.deepEqual({ status, stdout }, { status: 0, stdout: "Refunded 250\n" }, stderr);
  assert.match(
    tryOut(sample.replace('condition: "amount > 100"', 'condition: "amount > 1000"')).stderr,
    /start -> pay/,
  );
}

/** These tests reach what the package carries beside its code: the console, the examples and the child program. */
function checkCommand(cwd, node) {
  const tests = ["test/cli/demo.test.ts", "test/cli/index-command.test.ts"];
  const env = { ...process.env, TEST_COUNTERSIGN_BIN: join(cwd, "node_modules/.bin/countersign") };
  run(node, [join(ROOT, "node_modules/vitest/vitest.mjs"), "run", ...tests], { env });
}

const nodes = [20, 24].map(nodeOf);
run("npm", ["pack", "--silent", "--pack-destination", scratch]);
const sources = {
  tarball: join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith(".tgz")),
  ),
  git: `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}#${run("git", ["rev-parse", "HEAD"], { stdio: "pipe" }).stdout.trim()}`,
};
const { dependencies, devDependencies } = readJson("package.json");
const own = [`zod@${dependencies.zod}`, `@types/node@${devDependencies["@types/node"]}`];
// From git, npm builds the package. That is done on the newer Node, since the tarball was built on this one.
for (const [index, [name, source]] of Object.entries(sources).entries()) {
  const cwd = install(name, [source, ...own], nodes[index]);
  checkTypes(cwd);
  for (const node of nodes) {
    run(node, ["consumer.js"], { cwd });
    checkReadme(cwd, node);
    console.error(
      `The package from ${name} works on Node ${run(node, ["--version"], { stdio: "pipe" }).stdout.trim()}.`,
    );
  }
  checkCommand(cwd, nodes[1 - index]);
}
