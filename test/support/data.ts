import { execFileSync } from "node:child_process";
import { join } from "node:path";
import Database from "libsql";
import { expect, onTestFinished } from "vitest";
import { readSecret } from "../../src/config/secrets.ts";
import { buildDataTools } from "../../src/tools/data-tools.ts";
import { folderWith, parseConfig, recordingLogger } from "../config/support.ts";
import { call } from "../tools/support.ts";

/** Counts for ever. */
export const ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n";

/** A SQLite file made by this script, in a folder of its own. */
export function databaseWith(script) {
  const path = join(folderWith(), "data é#%.db");
  change(path, script);
  return path;
}

export function change(path, script) {
  const db = new Database(path, { timeout: 10_000 });
  db.exec(script);
  db.close();
}

export function rowsIn(path, sql) {
  const db = new Database(path, { timeout: 10_000 });
  const rows = db.prepare(sql).raw().all();
  db.close();
  return rows;
}

/** The tools of a config's databases and collections, checked as at an engine's start and closed with the test. */
export async function dataTools(config, enginePath = join(folderWith(), "engine.db")) {
  const logger = recordingLogger();
  const data = buildDataTools(parseConfig(config), readSecret, { enginePath, logger });
  onTestFinished(() => data.close());
  await data.check();
  const tool = (name) => data.tools.find((candidate) => candidate.name === name);
  const attempt = (name, args = {}, signal = undefined) => call(tool(name), args, signal);
  return {
    data,
    tool,
    attempt,
    enginePath,
    warnings: logger.warnings,
    /** The result of a call that must succeed. */
    async value(name, args = {}) {
      const answer = await attempt(name, args);
      expect(answer.kind, answer.message).toBe("ok");
      return answer.value;
    },
  };
}

/** The processes that are running, other than those which have only to be reaped. */
export function processes() {
  return execFileSync("ps", ["-A", "-ww", "-o", "pid=,ppid=,stat=,args="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , state]) => !state.startsWith("Z"))
    .map(([pid, parent, , ...args]) => ({ pid: Number(pid), parent: Number(parent), command: args.join(" ") }));
}

export function sqlProcessesOf(owner = process.pid) {
  return processes()
    .filter(({ parent, command }) => parent === owner && command.includes("sql/child/main"))
    .map(({ pid }) => pid);
}
