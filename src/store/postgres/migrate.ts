import { CountersignError } from "../../../schemas/errors.ts";
import { knownMigrations, missingMigrations } from "../migrations.ts";
import { Database, type Query, reasonOf, WRITE_LOCK } from "./database.ts";
import { installJobs, JOBS, SCHEMA } from "./jobs.ts";

const LOCK = "SELECT pg_advisory_lock(1129534286, 2)";
const TABLE_NAMES = "SELECT tablename AS name FROM pg_tables WHERE schemaname = current_schema()";
/** In the form that `drizzle-kit migrate` keeps. drizzle's own migrator takes no lock, and so races. */
const CREATE_LOG = `CREATE TABLE IF NOT EXISTS countersign_migrations
  (id serial PRIMARY KEY, hash text NOT NULL, created_at bigint)`;

const refusal = (reason: string, cause?: unknown): CountersignError =>
  new CountersignError("invalid_config", `The PostgreSQL database ${reason}`, { cause });

/** Brings a database up to date. Processes that start together take turns; one that is refused is left untouched. */
export async function migrate(url: string): Promise<void> {
  let db: Database | undefined;
  try {
    // A migration may take long. Ending the connection frees the lock.
    db = new Database(url, { max: 1, query_timeout: 0 });
    await db.session(async (query) => {
      await query(LOCK);
      await applyMissing(query);
      await installJobs(query);
    });
  } catch (error) {
    if (error instanceof CountersignError && error.code === "invalid_config") throw error;
    const fix = reasonOf(error).includes("Invalid URL")
      ? "Write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, and percent-encode any #, / or ? in the password."
      : "Check the URL in db, that the server is running, and that the database exists and is this user's own.";
    throw new CountersignError("unavailable", `The PostgreSQL database cannot be opened: ${reasonOf(error)}. ${fix}`, {
      cause: error,
    });
  } finally {
    await db?.close();
  }
}

async function applyMissing(query: Query): Promise<void> {
  const [{ server_encoding: encoding } = {}] = await query("SHOW server_encoding");
  if (encoding !== "UTF8") throw refusal(`has the encoding ${encoding}. Create one with ENCODING 'UTF8'.`);
  const tables = (await query(TABLE_NAMES)).map(({ name }) => name);
  if (tables.length > 0 && !tables.includes("countersign_migrations")) {
    throw refusal("holds the tables of another program. Give Countersign a database of its own.");
  }
  const log = tables.length === 0 ? [] : await query("SELECT created_at FROM countersign_migrations ORDER BY 1");
  const missing = missingMigrations(
    knownMigrations("postgres"),
    log.map((row) => Number(row.created_at)),
    refusal,
  );
  await checkJobs(query, tables.includes("history"));
  if (missing.length === 0) return;
  await query(`BEGIN; ${WRITE_LOCK}; ${CREATE_LOG}`);
  for (const { sql, hash, folderMillis } of missing) {
    for (const statement of sql) await query(statement);
    await query("INSERT INTO countersign_migrations (hash, created_at) VALUES ($1, $2)", [hash, folderMillis]);
  }
  await query("COMMIT");
}

/** Runs and their jobs are in two schemas, which a dump, a restore or a drop of only one can part. */
async function checkJobs(query: Query, hasTables: boolean): Promise<void> {
  const [{ jobs = null } = {}] = await query("SELECT to_regclass($1) AS jobs", [JOBS]);
  if (jobs === null && hasTables && (await query("SELECT FROM history LIMIT 1")).length > 0) {
    throw refusal(`has lost the schema ${SCHEMA}, with its deadlines and pending calls. Restore the whole database.`);
  }
  if (jobs !== null && !hasTables) {
    throw refusal(`has the schema ${SCHEMA} of another deployment. Give this one a database of its own.`);
  }
}
