import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { resolveAuditKeys } from "../../src/config/audit-key.ts";
import { folderWith, recordingLogger, setEnv } from "./support.ts";

const keysFor = (config, database, logger = recordingLogger()) => resolveAuditKeys(config, database, logger);

beforeEach(() => setEnv({ COUNTERSIGN_AUDIT_KEY: undefined }));

test("the config comes before the environment, and neither writes a file", async () => {
  const dir = folderWith();
  setEnv({ COUNTERSIGN_AUDIT_KEY: "from-env", OLD_KEY: "old" });
  expect(await keysFor({ auditKey: ["new", { env: "OLD_KEY" }] }, join(dir, "app.db"))).toEqual(["new", "old"]);
  expect(await keysFor({}, join(dir, "app.db"))).toEqual(["from-env"]);
  expect(readdirSync(dir)).toEqual([]);
});

test("an unset key is refused rather than replaced", async () => {
  await expect(keysFor({ auditKey: undefined })).rejects.toThrow(/config.auditKey: this secret is not set/);
  await expect(keysFor({ auditKey: ["a", undefined] })).rejects.toThrow(/config.auditKey\[1\]/);
});

test("starts that race share one private key file", async () => {
  const dir = join(folderWith(), "data");
  const keys = await Promise.all(Array.from({ length: 12 }, () => keysFor({}, join(dir, "app.db"))));
  const file = join(dir, "app.db.audit-key");
  expect([...new Set(keys.flat())]).toEqual([readFileSync(file, "utf8").trim()]);
  expect(readdirSync(dir)).toEqual(["app.db.audit-key"]);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test("a database in memory gets a key of its own", async () => {
  expect(await keysFor({})).not.toEqual(await keysFor({}));
});

test("a database that has lost its key is warned of, and an empty key is refused", async () => {
  const dir = folderWith({ "a.db": "", "b.db.audit-key": "\n" });
  const logger = recordingLogger();
  await keysFor({}, join(dir, "a.db"), logger);
  expect(logger.warnings).toMatchObject([{ file: join(dir, "a.db.audit-key") }]);
  await expect(keysFor({}, join(dir, "b.db"))).rejects.toThrow(/audit key is empty/);
});
