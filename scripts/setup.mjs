import { chmodSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { digestOf, fail, listFiles, ROOT, readJson, readText, run, runBin } from "./project.mjs";

const STAMP = "dist/.built-from";

/** Installs and builds whatever is missing or out of date. */
export function setUp() {
  const [major, minor] = process.versions.node.split(".").map(Number);
  if (major < 20 || (major === 20 && minor < 19))
    fail(`Countersign needs Node 20.19 or later, not ${process.version}.`);
  if (!isInstalled()) install();
  build();
}

function isInstalled() {
  const { dependencies, devDependencies } = readJson("package.json");
  const locked = readJson("package-lock.json")?.packages ?? {};
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const version = readJson(`node_modules/${name}/package.json`)?.version;
    return version !== undefined && version === (locked[`node_modules/${name}`]?.version ?? version);
  });
}

function install() {
  console.error("Installing dependencies...");
  // The build needs the development tools whatever NODE_ENV says. With scripts on, `prepare` would come back here.
  // The last two undo what `npm install --global` and `npm pack --dry-run` pass down.
  const args = ["install", "--include=dev", "--ignore-scripts", "--no-save", "--no-audit", "--no-fund"];
  args.push("--global=false", "--dry-run=false");
  const npm = process.env.npm_execpath;
  if (npm?.endsWith("npm-cli.js")) run(process.execPath, [npm, ...args]);
  else run("npm", args, { shell: process.platform === "win32" });
}

/** Compiles, unless `dist` was made from exactly these sources. */
export function build() {
  const sources = [
    "src",
    "schemas",
    "tsconfig.json",
    "vite.config.ts",
    "vite.node.config.ts",
    "package-lock.json",
  ].flatMap(listFiles);
  const digest = digestOf(sources.filter((file) => !file.startsWith("schemas/generated/")));
  if (readText(STAMP) === digest) return;
  console.error("Building...");
  rmSync(join(ROOT, "dist"), { recursive: true, force: true });
  runBin("typescript", "tsc", []);
  for (const config of ["vite.config.ts", "vite.node.config.ts"]) {
    runBin("vite", "vite", ["build", "--config", config], { env: { ...process.env, NODE_ENV: "production" } });
  }
  chmodSync(join(ROOT, readJson("package.json").bin.countersign), 0o755);
  writeFileSync(join(ROOT, STAMP), digest);
}
