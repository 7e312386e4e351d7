import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { chain } from "../support/graphs.ts";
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
