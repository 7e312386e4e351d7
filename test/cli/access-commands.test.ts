import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, cliJson, createKey, scratchFolder } from "../support/process.ts";

test("keys create prints only the key, creates the user and adds the roles that are missing", async () => {
  const cwd = scratchFolder();
  const first = await cli(["keys", "create", "--user", "U1", "--role", "manager", "--role", "auditor"], { cwd });
  expect(first).toMatchObject({ code: 0, stdout: expect.stringMatching(/^\S+\n$/) });
  await cliJson(["keys", "create", "--user", "u1", "--role", "Manager", "--role", "admin", "--label", "ci"], { cwd });

  const { items } = await cliJson(["users", "--key", first.stdout.trim()], { cwd });
  expect(items).toMatchObject([{ id: "u1" }]);
  expect(items[0].roles.sort()).toEqual(["admin", "auditor", "manager"]);
  const listed = (await cli(["keys", "list", "--user", "u1"], { cwd })).stdout;
  expect(listed.match(/ active /g)).toHaveLength(2);
  expect(listed).not.toContain(first.stdout.trim());
});

test("a revoked key stops working", async () => {
  const cwd = scratchFolder();
  const { id, key } = await cliJson(["keys", "create", "--user", "u1", "--role", "admin"], { cwd });
  expect((await cli(["keys", "revoke", id], { cwd })).stdout).toContain("revoked");
  const result = await cli(["runs"], { cwd, env: { COUNTERSIGN_KEY: key } });
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining("unauthenticated") });
});

test("users are created and changed within their tenant", async () => {
  const options = { cwd: scratchFolder(), env: { COUNTERSIGN_TENANT: "north" } };
  await cliJson(["users", "create", "u1", "--role", "manager", "--email", "u1@example.com"], options);
  expect(await cli(["users", "update", "u1", "--remove-role", "manger"], options)).toMatchObject({ code: 2 });
  const changed = await cliJson(
    ["users", "update", "u1", "--remove-role", "Manager", "--add-role", "finance"],
    options,
  );
  expect(changed).toMatchObject({ tenant: "north", roles: ["finance"], email: "u1@example.com" });
  expect((await cliJson(["users", "list", "--tenant", "south"], options)).items).toEqual([]);
  expect(await cli(["users", "create", "u2", "--as", "u1"], options)).toMatchObject({ code: 1 });
});

test("audit verify fails for a head that the history lacks, and under another key", async () => {
  const cwd = scratchFolder();
  await createKey("u1", "admin", { cwd });
  const [, head = ""] = /^head (\S+)$/m.exec((await cli(["audit", "verify"], { cwd })).stdout) ?? [];
  await createKey("u2", "admin", { cwd });

  expect(await cliJson(["audit", "verify", "--expect", head], { cwd })).toMatchObject({ ok: true });
  expect(await cli(["audit", "verify", "--expect", `99${head}`], { cwd })).toMatchObject({ code: 1 });
  const env = { COUNTERSIGN_AUDIT_KEY: "another key, long enough to be one" };
  expect(await cli(["audit", "verify"], { cwd, env })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("not the one that sealed this database's history"),
  });
});

test("commands that only read create no database", async () => {
  const cwd = scratchFolder();
  for (const args of [
    ["runs"],
    ["approvals"],
    ["users"],
    ["keys"],
    ["audit", "verify"],
    ["approve", "x", "--as", "u"],
  ]) {
    const result = await cli([...args, "--db", "file:typo.db"], { cwd });
    expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(/no database at .*typo\.db/) });
  }
  expect(readdirSync(cwd)).toEqual([]);
});

test("commands that only read need no secrets and leave the config's graphs alone", async () => {
  const cwd = scratchFolder();
  const config = {
    db: "file:mine.db",
    graphs: ["missing.json"],
    webhooks: { shop: { graph: "g", secret: { env: "SHOP_SECRET" } } },
  };
  writeFileSync(join(cwd, "countersign.config.json"), JSON.stringify(config));
  await createKey("u1", "admin", { cwd });
  expect(await cliJson(["runs"], { cwd })).toEqual({ items: [], next: null });
  expect(readdirSync(cwd)).toContain("mine.db");
});
