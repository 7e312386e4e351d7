// What the other scripts share. They use only Node's own modules, since they run before anything is installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

export function fail(message) {
  console.error(message);
  process.exit(1);
}

/** Undefined if there is no such file. */
export function readText(path) {
  return existsSync(join(ROOT, path)) ? readFileSync(join(ROOT, path), "utf8") : undefined;
}

export function readJson(path) {
  return JSON.parse(readText(path) ?? "null");
}

/** The files at or under a path, relative to the root, with forward slashes on every platform. */
export function listFiles(path) {
  const stats = statSync(join(ROOT, path), { throwIfNoEntry: false });
  if (!stats) return [];
  if (!stats.isDirectory()) return [path];
  return readdirSync(join(ROOT, path))
    .sort()
    .flatMap((name) => listFiles(`${path}/${name}`));
}

export function digestOf(files) {
  const hash = createHash("sha256");
  for (const file of files) hash.update(`${file}\0`).update(readFileSync(join(ROOT, file)));
  return hash.digest("hex");
}

/** Runs a program in the root. Its output goes to standard error, because `npm pack` answers on standard output. */
export function run(command, args, options = {}) {
  const result = spawnSync(command, args, { cwd: ROOT, stdio: ["inherit", 2, 2], encoding: "utf8", ...options });
  if (result.status === 0) return result;
  return fail(`${[command, ...args].join(" ")} failed. ${result.error?.message ?? result.stdout ?? ""}`);
}

/** Runs a dependency's command with this Node, which needs no shell on any platform. */
export function runBin(packageName, name, args, options) {
  const { bin } = readJson(`node_modules/${packageName}/package.json`);
  return run(process.execPath, [join(ROOT, "node_modules", packageName, bin[name]), ...args], options);
}
