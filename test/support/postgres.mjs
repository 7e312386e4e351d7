// Plain JavaScript, since the benchmark uses it too.
import { execFile, execFileSync, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { appendFileSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";

const DEBIAN = "/usr/lib/postgresql";
/** The developer's own settings must not send anything to a real server. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("PG")));

export function postgresProgram(name) {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => b - a) : [];
  const folders = [...versions.map((version) => join(DEBIAN, version, "bin")), ...(env.PATH ?? "").split(delimiter)];
  const folder = folders.find((each) => existsSync(join(each, "initdb")));
  if (!folder)
    throw new Error("PostgreSQL is not installed: initdb was not found. On Debian: apt-get install postgresql");
  return join(folder, name);
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Runs one of PostgreSQL's client programs, and gives what it prints. */
export function runClient(name, args) {
  return execFileSync(postgresProgram(name), args, { env, encoding: "utf8", stdio: "pipe" }).trim();
}

export function psql(url, sql) {
  return runClient("psql", ["--no-psqlrc", "--no-align", "--tuples-only", "--dbname", url, "--command", sql]);
}

/** The URL of a new, empty database on the server of `url`. */
export function createDatabase(url, options = "") {
  const name = `test_${randomBytes(6).toString("hex")}`;
  psql(url, `CREATE DATABASE ${name} ${options}`);
  return url.replace(/[^/]*$/, name);
}

/** A throwaway server on a free loopback port. Without `fsync` it still survives anything but a crash of the machine. */
export async function startPostgres({ fsync = false } = {}) {
  postgresProgram("initdb");
  const folder = mkdtempSync(join(tmpdir(), "countersign-postgres-"));
  const data = join(folder, "data");
  // PostgreSQL refuses to run as root.
  const idOf = (flag) => Number(execFileSync("id", [flag, "nobody"], { encoding: "utf8" }));
  const owner = process.getuid?.() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : undefined;
  const run = (name, ...args) =>
    promisify(execFile)(postgresProgram(name), ["-D", data, ...args], { cwd: folder, env, ...owner });
  const [port, password] = [await freePort(), randomBytes(12).toString("hex")];
  const start = () => run("pg_ctl", "--wait", "--log", join(folder, "log"), "start");
  /** As a crash would: nothing is written out, and the next start recovers from the log. */
  const crash = () => run("pg_ctl", "--wait", "--mode", "immediate", "stop");
  // The server detaches itself, so a run that is interrupted would leave it behind.
  const abandon = () => {
    spawnSync(postgresProgram("pg_ctl"), ["-D", data, "--mode", "immediate", "stop"], { cwd: folder, env, ...owner });
    rmSync(folder, { recursive: true, force: true });
  };
  process.once("exit", abandon);
  const remove = async () => {
    process.off("exit", abandon);
    if (existsSync(join(data, "postmaster.pid"))) await crash();
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    const passwordFile = join(folder, "password");
    writeFileSync(passwordFile, password);
    for (const path of owner ? [folder, passwordFile] : []) chownSync(path, owner.uid, owner.gid);
    await run(
      "initdb",
      "--username=test",
      `--pwfile=${passwordFile}`,
      "--auth=scram-sha-256",
      "--encoding=UTF8",
      "--no-locale",
      "--no-sync",
    );
    const settings = { listen_addresses: "127.0.0.1", port, unix_socket_directories: "", fsync, max_connections: 200 };
    appendFileSync(
      join(data, "postgresql.conf"),
      Object.entries(settings)
        .map(([name, value]) => `${name} = '${value}'\n`)
        .join(""),
    );
    await start();
  } catch (error) {
    await remove();
    throw error;
  }
  return { url: `postgres://test:${password}@127.0.0.1:${port}/postgres`, start, crash, remove };
}
