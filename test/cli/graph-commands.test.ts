import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createMachine } from "xstate";
import { stringify } from "yaml";
import { startPeer } from "../support/http-peer.ts";
import { jsonLines } from "../support/ledger.ts";
import { cli, cliJson, ROOT, scratchFolder } from "../support/process.ts";

const GRAPH = "graphs/refund.json";

async function project() {
  const cwd = scratchFolder();
  await cliJson(["init"], { cwd });
  const text = readFileSync(join(cwd, GRAPH), "utf8");
  writeFileSync(join(cwd, "bypass.json"), text.replace("amount > 100", "amount > 1000"));
  return { cwd, text };
}

test("init overwrites nothing, and adds no second config", async () => {
  for (const existing of ["countersign.config.ts", GRAPH]) {
    const cwd = scratchFolder();
    mkdirSync(join(cwd, "graphs"));
    writeFileSync(join(cwd, existing), "mine");
    expect(await cli(["init"], { cwd })).toMatchObject({ code: 1, stderr: expect.stringContaining(existing) });
    expect(readFileSync(join(cwd, existing), "utf8")).toBe("mine");
    expect(readdirSync(cwd, { recursive: true })).toHaveLength(2);
  }
});

test("validate gives one line for each file, and goes on past those it cannot read", async () => {
  const { cwd, text } = await project();
  writeFileSync(join(cwd, "broken.json"), '{\n  "id": }');
  writeFileSync(join(cwd, "refund.yaml"), `\uFEFF${stringify(JSON.parse(text))}`);
  const files = ["missing.json", "broken.json", "graphs", "bypass.json", GRAPH, "refund.yaml", "-"];
  const { code, stdout } = await cli(["validate", ...files, "--json"], { cwd, input: text });

  expect(code).toBe(1);
  const unreadable = (reason: string) => [{ code: "invalid_file", message: expect.stringContaining(reason) }];
  expect(jsonLines(stdout)).toMatchObject([
    { file: "missing.json", ok: false, diagnostics: unreadable("no such file") },
    { file: "broken.json", ok: false, diagnostics: unreadable("line 2") },
    { file: "graphs", ok: false, diagnostics: unreadable("folder") },
    { file: "bypass.json", ok: false, diagnostics: [{ code: "approval_required", path: ["start", "pay"] }] },
    { file: GRAPH, ok: true, diagnostics: [] },
    { file: "refund.yaml", ok: true, diagnostics: [] },
    { file: "-", ok: true, diagnostics: [] },
  ]);
  expect(existsSync(join(cwd, "countersign.db"))).toBe(false);
});

test("validate shows people the path that bypasses a gate", async () => {
  const { cwd } = await project();
  const { stdout } = await cli(["validate", "bypass.json"], { cwd });
  expect(stdout).toMatch(/bypass.json: not valid\n {2}error approval_required at node pay: .*\n {4}path: start -> pay/);
});

test("compile prints a config that XState takes, and refuses an invalid graph", async () => {
  const { cwd } = await project();
  const config = JSON.parse((await cli(["compile", GRAPH], { cwd })).stdout);
  expect(Object.keys(createMachine(config).states)).toEqual(expect.arrayContaining(["review", "pay", "paid"]));
  expect(await cliJson(["compile", GRAPH], { cwd })).toEqual(config);
  expect(await cli(["compile", "bypass.json"], { cwd })).toMatchObject({ code: 1, stdout: "" });
});

test("publish numbers versions, and refuses a bypass with its diagnostics", async () => {
  const { cwd, text } = await project();
  expect(await cliJson(["publish", GRAPH], { cwd })).toMatchObject({ id: "refund", version: 1, created: true });
  expect((await cli(["publish", GRAPH], { cwd })).stdout).toContain("refund is unchanged at version 1");
  writeFileSync(join(cwd, GRAPH), text.replace("48h", "24h"));
  expect(await cliJson(["publish", GRAPH], { cwd })).toMatchObject({ version: 2, created: true });

  const refused = await cli(["publish", "bypass.json", "--json"], { cwd });
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("bypass.json") });
  expect(JSON.parse(refused.stdout).error).toMatchObject({
    code: "invalid_graph",
    diagnostics: [{ code: "approval_required" }],
  });
});

test("help and the version succeed, and wrong usage exits with 2", async () => {
  const cwd = scratchFolder();
  const { url } = await startPeer();
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(await cli(["--version"], { cwd })).toMatchObject({ code: 0, stdout: `${version}\n` });
  expect(await cli(["runs", "--help"], { cwd })).toMatchObject({ code: 0 });
  for (const args of [
    [],
    ["publsh"],
    ["validate"],
    ["runs", "shw", "x"],
    ["runs", "--limit", "ten"],
    ["keys", "create"],
    ["keys", "create", "--user", "u1", "--db", ""],
    ["runs", "--url", url, "--db", "file:a.db"],
    ["runs", "--url", url],
    ["runs", "--url", url.replace("http://", ""), "--key", "k"],
    ["runs", "--key", "k", "--as", "u1"],
  ]) {
    expect({ args, ...(await cli(args, { cwd })) }).toMatchObject({ args, code: 2, stdout: "" });
  }
  expect(readdirSync(cwd)).toEqual([]);
});
