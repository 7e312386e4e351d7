import { expect, inject, it, onTestFinished, vi } from "vitest";
import { createApp, createEngine } from "../../src/index.ts";
import { openPostgresStore } from "../../src/store/postgres/open.ts";
import { advance, seal } from "../store/records.ts";
import { refusal, startEngine } from "../support/engine.ts";
import { createDatabase, freePort, psql, startPostgres } from "../support/postgres.mjs";

const newDatabase = (options = "") => createDatabase(inject("postgres"), options);

it("lets several open one new database at once, and keeps their chain whole", async () => {
  const url = newDatabase();
  const stores = await Promise.all(Array.from({ length: 5 }, () => openPostgresStore({ url, seal })));
  const results = await Promise.all(
    stores.flatMap((store, i) => [store.commit(advance("r", 1)), store.commit(advance(`r${i}`, 1))]),
  );
  expect(results.filter((result) => result === "committed")).toHaveLength(6);
  expect((await stores[0].scanHistory({ limit: 10 })).map(({ position }) => position)).toEqual([1, 2, 3, 4, 5, 6]);
  await Promise.all(stores.map((store) => store.close()));
});

it.each([
  ["INSERT INTO countersign_migrations (hash, created_at) VALUES ('', 9e15)", "a newer release"],
  ["UPDATE countersign_migrations SET created_at = 1", "with other tables"],
  ["DROP TABLE countersign_migrations", "another program"],
  ["DROP SCHEMA countersign_jobs CASCADE", "Restore the whole database"],
  ["DROP SCHEMA public CASCADE; CREATE SCHEMA public", "another deployment"],
])("refuses a database after %s", async (statement, reason) => {
  const url = newDatabase();
  const store = await openPostgresStore({ url, seal });
  await store.commit(advance("r", 1));
  await store.close();
  psql(url, statement);
  expect(await refusal(openPostgresStore({ url, seal }))).toMatchObject({
    code: "invalid_config",
    message: expect.stringContaining(reason),
  });
});

it("says why it cannot open a database, without the password", async () => {
  for (const [url, reason] of [
    [newDatabase("TEMPLATE template0 ENCODING 'LATIN1'"), "UTF8"],
    [newDatabase().replace(/test:\w+@/, "test:secret@"), "password authentication failed"],
    [`${newDatabase()}_missing`, "does not exist"],
    [`postgres://test:secret@127.0.0.1:${await freePort()}/app`, "ECONNREFUSED"],
    ["postgres://test:secret@127.0.0.1:port/app", "Invalid URL"],
    ["postgres://test:secret#1@127.0.0.1/app", "percent-encode"],
  ]) {
    const { message } = await refusal(openPostgresStore({ url, seal }));
    expect([message, message.includes("secret")]).toEqual([expect.stringContaining(reason), false]);
  }
});

it.each([
  [0, 0],
  [30_000, 1],
  [-30_000, 1],
])("with a clock that is %i ms ahead of the server's, warns %i times", async (aheadMs, warnings) => {
  const { now } = Date;
  vi.spyOn(Date, "now").mockImplementation(() => now() + aheadMs);
  onTestFinished(() => void vi.restoreAllMocks());
  const logger = { info() {}, warn: vi.fn(), error() {} };
  await (await openPostgresStore({ url: newDatabase(), seal, logger })).close();
  expect(logger.warn).toHaveBeenCalledTimes(warnings);
});

it("needs an audit key to be given", async () => {
  vi.stubEnv("COUNTERSIGN_AUDIT_KEY", "");
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await refusal(createEngine({ db: newDatabase() }))).message).toContain("COUNTERSIGN_AUDIT_KEY");
});

it("is healthy but not ready while the server is down, and recovers by itself", async () => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.remove());
  const { engine, admin } = await startEngine({ db: postgres.url, worker: "none" });
  const statuses = () =>
    Promise.all(["/healthz", "/readyz"].map(async (path) => (await createApp(engine).request(path)).status));
  await postgres.crash();
  expect(await statuses()).toEqual([200, 503]);
  expect((await refusal(admin.users.create({ id: "mia", roles: [] }))).code).toBe("unavailable");
  await postgres.start();
  expect(await statuses()).toEqual([200, 200]);
  expect((await admin.users.create({ id: "mia", roles: [] })).id).toBe("mia");
});
