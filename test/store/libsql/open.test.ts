import { copyFileSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import Database from "libsql";
import { describe, expect, it } from "vitest";
import { databasePath } from "../../../src/store/libsql/path.ts";
import { advance, run } from "../records.ts";
import { newPath, open } from "./files.ts";

const refusal = (text) => ({ code: "invalid_config", message: expect.stringContaining(text) });

describe("databasePath", () => {
  it.each([
    ["app.db", resolve("app.db")],
    ["100%.db", resolve("100%.db")],
    ["file:data/my%20app.db", resolve("data/my app.db")],
    [pathToFileURL("/srv/my app.db").href, resolve("/srv/my app.db")],
    [":memory:", undefined],
    ["file::memory:", undefined],
  ])("reads %s", (url, path) => {
    expect(databasePath(url)).toBe(path);
  });

  it.each(["postgres://app:secret@db/app", "file:app.db?key=secret", "file:%", "file:", ""])("refuses %j", (url) => {
    expect(() => databasePath(url)).toThrow(expect.objectContaining(refusal("file:app.db")));
    expect(() => databasePath(url)).not.toThrow("secret");
  });
});

describe("opening a database", () => {
  it("makes its folders, and files that only their owner can read", async () => {
    const path = join(newPath(), "deep", "app.db");
    await (await open(`file:${path}`)).commit(advance("r", 1));
    for (const suffix of ["", "-wal", "-shm"]) expect(statSync(path + suffix).mode & 0o777).toBe(0o600);
  });

  it("leaves everything in the main file when it closes", async () => {
    const [path, copy] = [newPath(), newPath()];
    const store = await open(path);
    await store.commit(advance("r", 1));
    await store.close();
    copyFileSync(path, copy);
    expect(await (await open(copy)).getRun("t", "r")).toEqual(run("r"));
  });

  it.each([
    ["INSERT INTO countersign_migrations (hash, created_at) VALUES ('', 9e12)", "newer release"],
    ["UPDATE countersign_migrations SET created_at = 1", "with other tables"],
  ])("refuses it after %s", async (sql, text) => {
    const path = newPath();
    await (await open(path)).close();
    new Database(path).exec(sql);
    await expect(open(path)).rejects.toMatchObject(refusal(text));
  });

  it.each([
    ["is not a database", (path) => writeFileSync(path, "order,amount\n".repeat(100))],
    ["is not a database", (path) => writeFileSync(path, "{}")],
    ["of another program", (path) => new Database(path).exec("CREATE TABLE users (name)")],
  ])("leaves a file untouched that %s", async (text, make) => {
    const path = newPath();
    make(path);
    const before = readFileSync(path);
    await expect(open(path)).rejects.toMatchObject(refusal(text));
    expect(readFileSync(path).equals(before)).toBe(true);
  });

  it("refuses a folder", async () => {
    const path = newPath();
    mkdirSync(path);
    await expect(open(path)).rejects.toMatchObject(refusal("not a file"));
  });
});
