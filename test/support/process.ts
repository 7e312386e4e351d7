import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { AUDIT_KEY, postgresFor } from "./database.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The built command, which `npm test` keeps current. CI also points this at an installed package. */
const BIN = process.env.TEST_COUNTERSIGN_BIN ?? join(ROOT, "dist/src/cli/main.js");

/** The developer's own settings must not send a test to a real database, server or model. */
const INHERITED = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(COUNTERSIGN_|REFUND_|AGENT_|STORE_|OPENAI_|SHOP_|PORT$)|_proxy$/i.test(name),
  ),
);

interface Options {
  cwd: string;
  env?: Record<string, string>;
  input?: string;
}

export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "countersign-")));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a process that ends with the test at the latest. */
function launch(command: string, args: string[], { cwd, env, input = "" }: Options) {
  const child: ChildProcessWithoutNullStreams = spawn(command, args, { cwd, env: { ...INHERITED, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  child.stdin.on("error", () => {}).end(input);
  const exited = once(child, "close").then(([code]) => ({ code, ...output }));
  const stop = (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(async () => void (await stop("SIGKILL")));

  /** Resolves once the process has written something that matches. */
  const printed = (name: "stdout" | "stderr", pattern: RegExp) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output[name]);
        if (match) resolve(match);
      };
      child[name].on("data", look);
      look();
      exited.then(({ code, stderr }) =>
        reject(new Error(`Exited with ${code} before printing ${pattern}:\n${stderr}`)),
      );
    });
  return { output, exited, stop, printed };
}

export function startNode(args: string[], options: Options) {
  return launch(process.execPath, args, options);
}

export function startCli(args: string[], options: Options) {
  const db = options.env?.COUNTERSIGN_DB ? undefined : postgresFor(options.cwd);
  const env = { ...(db && { COUNTERSIGN_DB: db, COUNTERSIGN_AUDIT_KEY: AUDIT_KEY }), ...options.env };
  return startNode([BIN, ...args], { ...options, env });
}

/** Runs the command to its end. */
export function cli(args: string[], options: Options) {
  return startCli(args, options).exited;
}

/** Runs a command that must succeed, and parses what it prints with `--json`. */
export async function cliJson(args: string[], options: Options) {
  const { code, stdout, stderr } = await cli([...args, "--json"], options);
  if (code !== 0) throw new Error(`countersign ${args.join(" ")} exited with ${code}:\n${stderr}`);
  return JSON.parse(stdout);
}

export async function createKey(user: string, role: string, options: Options): Promise<string> {
  return (await cliJson(["keys", "create", "--user", user, "--role", role], options)).key;
}

/** Starts `countersign serve` on a free loopback port. */
export async function startServer(args: string[], options: Options) {
  const server = startCli(["serve", "--port", "0", ...args], options);
  const [, url = ""] = await server.printed("stdout", /^listening on (\S+)\n/);
  return { ...server, url };
}

export function shell(script: string, options: Options) {
  return launch("sh", ["-ec", script], options).exited;
}
