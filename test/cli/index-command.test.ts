import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../config/support.ts";
import { cli, cliJson } from "../support/process.ts";

const project = () =>
  folderWith({
    "countersign.config.json": { collections: { help: { folder: "help" }, news: { folder: "news" } } },
    "help/a.md": "# One\nFirst.\n# Two\nSecond.",
    "news/b.txt": "Third.",
  });

describe("countersign index", () => {
  it("builds the indexes that it is asked for, beside the database", async () => {
    const cwd = project();
    expect(await cliJson(["index", "help", "--rebuild"], { cwd })).toEqual({
      collection: "help",
      passages: 2,
      skipped: [],
    });
    expect(readdirSync(cwd).filter((name) => name.includes(".db"))).toEqual(["countersign.db.help.index"]);
    expect(await cli(["index"], { cwd })).toMatchObject({ code: 0, stdout: "help: 2 passages\nnews: 1 passage\n" });
  });

  it("fails for a file that was left out, or a collection that is not there", async () => {
    const cwd = project();
    writeFileSync(join(cwd, "news/old.txt"), Buffer.from("café", "latin1"));
    expect(await cli(["index", "news"], { cwd })).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("left out: old.txt"),
    });
    expect(await cli(["index", "hlep"], { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Did you mean "help"?'),
    });
  });
});
