import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { databaseWith, dataTools, ENDLESS, processes, sqlProcessesOf } from "../../support/data.ts";
import { startEngine } from "../../support/engine.ts";
import { chain, node } from "../../support/graphs.ts";
import { ROOT } from "../../support/process.ts";

const WAIT = { timeout: 30_000 };
const databases = () => ({ d: { path: databaseWith("CREATE TABLE t (x)"), timeout: "1m" } });

/** Runs a script in another Node, with the built package's `SqlPool` as `pool`. */
function script(source) {
  const built = pathToFileURL(join(ROOT, "dist/src/tools/sql/pool.js"));
  const code = `import { SqlPool } from "${built}"; const pool = new SqlPool(1); ${source}`;
  const child = spawn(process.execPath, ["--input-type=module", "--eval", code], { stdio: "inherit" });
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

describe("the processes that run SQL", () => {
  it("start on first use, are used again, and end with the engine", async () => {
    const tools = { one: { sql: { database: "d", statement: "SELECT 1" } } };
    const { run, engine } = await startEngine({ databases: databases(), tools });
    expect(sqlProcessesOf()).toEqual([]);
    const graph = chain("g", [], node("a", "tool", { tool: "d.tables" }), node("b", "tool", { tool: "one" }));
    expect((await run(graph)).status).toBe("completed");
    expect(sqlProcessesOf()).toHaveLength(1);
    await engine.close();
    expect(sqlProcessesOf()).toEqual([]);
  });

  it("are few, and the calls that wait for one can be aborted", async () => {
    const { attempt, value } = await dataTools({ databases: databases(), limits: { maxSqlProcesses: 2 } });
    const many = Array.from({ length: 12 }, (_, n) => value("d.query", { sql: `SELECT ${n} AS n` }));
    expect((await Promise.all(many)).map(({ rows }) => rows[0].n)).toEqual([...many.keys()]);
    const first = sqlProcessesOf();
    expect(first).toHaveLength(2);

    const [running, waiting] = [new AbortController(), new AbortController()];
    const stuck = [1, 2].map(() => attempt("d.query", { sql: ENDLESS }, running.signal));
    const given = attempt("d.tables", {}, waiting.signal);
    const patient = value("d.tables");
    await new Promise(setImmediate);
    waiting.abort();
    expect(await given).toMatchObject({ kind: "unsent" });
    running.abort();
    expect(await Promise.all(stuck)).toMatchObject([{ code: "aborted" }, { code: "aborted" }]);
    expect(await patient).toHaveLength(1);
    expect(sqlProcessesOf().filter((pid) => first.includes(pid))).toEqual([]);
  });

  it("are ended by closing, even in the middle of a query", async () => {
    const { attempt, value, data } = await dataTools({ databases: databases(), limits: { maxSqlProcesses: 1 } });
    await value("d.tables");
    const calls = [attempt("d.query", { sql: ENDLESS }), attempt("d.tables")];
    await new Promise(setImmediate);
    await data.close();
    expect(await Promise.all(calls)).toMatchObject([{ code: "sql_process_ended" }, { kind: "unsent" }]);
    expect(await attempt("d.tables")).toMatchObject({ kind: "unsent" });
    expect(sqlProcessesOf()).toEqual([]);
  });

  it("leave it to their parent to act on Ctrl-C", async () => {
    const { value } = await dataTools({ databases: databases() });
    await value("d.tables");
    const [pid] = sqlProcessesOf();
    process.kill(pid, "SIGINT");
    await value("d.tables");
    expect(sqlProcessesOf()).toEqual([pid]);
  });

  it("do not outlive a parent that is killed in the middle of a query", async () => {
    const { path } = databases().d;
    const steps = ["INSERT INTO t VALUES (1)", ENDLESS].map((sql) => ({ sql, values: [] }));
    const job = { path, steps, caps: { maxRows: 1, maxBytes: 1000 }, writes: true };
    const parent = script(`await pool.run("statements", ${JSON.stringify(job)}, { timeoutMs: 60000 });`);
    await vi.waitFor(() => expect(existsSync(`${path}-journal`)).toBe(true), WAIT);
    const children = sqlProcessesOf(parent.pid);
    expect(children).toHaveLength(1);
    parent.kill("SIGKILL");
    await vi.waitFor(() => expect(processes().filter(({ pid }) => children.includes(pid))).toEqual([]), WAIT);
  });

  it("do not keep a parent running once they are idle", async () => {
    const source = JSON.stringify({ path: databases().d.path });
    const parent = script(`for (const turn of [1, 2]) {
      if ((await pool.run("tables", ${source}, { timeoutMs: 60000 })).kind !== "ok") process.exit(turn);
    }`);
    expect(await once(parent, "exit")).toEqual([0, null]);
  });
});
