import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { chain, node } from "../support/graphs.ts";
import { cli, cliJson, scratchFolder } from "../support/process.ts";

test("a graph goes in from its own file, and on to another database through an export", async () => {
  const here = { cwd: scratchFolder() };
  writeFileSync(join(here.cwd, "graph.json"), JSON.stringify(chain("instant", [])));
  expect(await cliJson(["import", "graph.json", "--db", "a.db"], here)).toMatchObject({ id: "instant", version: 1 });
  await cli(["export", "instant", "--db", "a.db", "--out", "all.json"], here);
  expect((await cli(["import", "all.json", "--db", "b.db"], here)).stdout).toBe(
    "added version 1 of instant\n1 added, 0 unchanged, 0 kept.\n",
  );
  expect(JSON.parse((await cli(["export", "--db", "b.db"], here)).stdout).graphs).toMatchObject([{ id: "instant" }]);
});

test("a dry run creates no database, and says that there is none", async () => {
  const here = { cwd: scratchFolder() };
  const drafts = [{ id: "idea", graph: {} }];
  const workspace = { format: "countersign-workspace", formatVersion: 1, graphs: [], drafts, profiles: [] };
  writeFileSync(join(here.cwd, "all.json"), JSON.stringify(workspace));
  const { stdout, stderr } = await cli(["import", "all.json", "--db", "mistyped.db", "--dry-run"], here);
  expect(stdout).toBe("would add the draft idea\n1 to add, 0 unchanged, 0 kept.\n");
  expect(stderr).toMatch(/There is no database at .*mistyped\.db/);
  expect(readdirSync(here.cwd)).toEqual(["all.json"]);
});

test("publish and import name the gates that they weaken", async () => {
  const here = { cwd: scratchFolder() };
  const publish = (quorum, db) => {
    const graph = chain("gated", [], node("review", "approval", { role: "manager", quorum }));
    graph.edges.push({ source: "review", target: "done", on: "rejected" });
    writeFileSync(join(here.cwd, "graph.json"), JSON.stringify(graph));
    return cli(["publish", "graph.json", "--db", db], here);
  };
  const warning = '  warning gate_weakened at node review: The gate "review" asked for 2 ';
  await publish(2, "a.db");
  await publish(2, "b.db");
  expect((await publish(1, "a.db")).stdout).toContain(`as version 2\n${warning}`);
  await cli(["export", "--db", "a.db", "--out", "all.json"], here);
  const { stdout } = await cli(["import", "all.json", "--db", "b.db", "--dry-run"], here);
  expect(stdout).toContain(`would add version 2 of gated\n${warning}`);
});
