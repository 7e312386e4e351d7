import { existsSync, mkdirSync, rmSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { validateGraph } from "../../../src/index.ts";
import { folderWith } from "../../config/support.ts";
import { change, databaseWith, dataTools } from "../../support/data.ts";
import { refusal, startEngine } from "../../support/engine.ts";
import { chain, field, node } from "../../support/graphs.ts";

const HELP = {
  "policy/returns.md": "# Returns\n\nSend it back within 30 days.\n\n## Damage\n\nWe refund broken goods at the café.",
  "shipping.TXT": "Parcels leave on Mondays, or near enough.",
  "tokyo.md": "東京の店は月曜日に休みます。",
  ".draft.md": "Unannounced parcels.",
  "logo.png": "Parcels",
};

async function help(files = HELP, settings = {}, enginePath = undefined) {
  const folder = typeof files === "string" ? files : folderWith(files);
  const tools = await dataTools({ collections: { help: { folder, ...settings } } }, enginePath);
  const search = (query, limit = undefined) => tools.value("help.search", { query, limit });
  const sources = async (query) => (await search(query)).map(({ source }) => source);
  return { ...tools, folder, search, sources, index: `${tools.enginePath}.help.index` };
}

describe("a collection of files", () => {
  it("finds passages by their words, and says where each is from", async () => {
    const { search, sources } = await help();
    expect(await search("Is a broken parcel refunded?", 1)).toEqual([
      {
        text: "We refund broken goods at the café.",
        source: "policy/returns.md",
        title: "Returns > Damage",
        line: 7,
        score: expect.any(Number),
      },
    ]);
    expect(await sources("parcel")).toEqual(["shipping.TXT"]);
    expect(await sources("shipping")).toEqual(["shipping.TXT"]);
    expect(await sources("CAFE")).toEqual(["policy/returns.md"]);
    expect(await sources("東京")).toEqual(["tokyo.md"]);
    expect(await sources("zebra")).toEqual([]);
  });

  it("never reads a query as FTS syntax", async () => {
    const { sources } = await help();
    for (const query of [
      '"mondays',
      "NOT mondays",
      "heading:mondays",
      "-mondays*",
      "NEAR(",
      "OR",
      "mondays\0 AND zebra",
    ]) {
      expect(await sources(query), query).toEqual(["shipping.TXT"]);
    }
    for (const query of ["", " ", "*", '"', "mon*", "\ud800", "z ".repeat(50_000)])
      expect(await sources(query)).toEqual([]);
  });

  it("reads what Windows saves, and reports a file that it cannot read", async () => {
    const { folder, search, warnings } = await help({ "bom.md": "\ufeff# Crème\r\n\r\nBrûlée\r\n" });
    writeFileSync(join(folder, "wide.md"), Buffer.from("\ufeff# Crème\r\n\r\nBrûlée\r\n", "utf16le"));
    writeFileSync(join(folder, "legacy.md"), Buffer.from("Brûlée", "latin1"));
    const passage = { text: "Brûlée", title: "Crème", line: 3 };
    expect(await search("brulee")).toMatchObject([passage, passage]);
    await search("brulee");
    expect(warnings).toMatchObject([
      { collection: "help", reason: expect.stringMatching(/^legacy.md, line 1.*UTF-8/) },
    ]);
  });

  it("follows no link out of its folder", async () => {
    const root = folderWith({ "help/a.md": "shared", "help/.env": "secret", "help-private/b.md": "secret" });
    const folder = join(root, "help");
    mkdirSync(join(folder, "sub"));
    const links = { "out.md": "../help-private/b.md", out: "../help-private", "env.md": ".env", "in.md": "a.md" };
    for (const [name, target] of Object.entries({ ...links, "sub/loop": "..", "broken.md": "nowhere" })) {
      symlinkSync(target, join(folder, name));
    }
    symlinkSync(folder, join(root, "current"));
    const { sources, warnings } = await help(join(root, "current"));
    expect(await sources("secret shared")).toEqual(["a.md", "in.md"]);
    expect(warnings.map(({ reason }) => reason.split(" ")[0]).sort()).toEqual(["broken.md", "env.md", "out", "out.md"]);
  });
});

describe("an index", () => {
  it("is built on first use, and follows its source", async () => {
    const { folder, sources, index } = await help();
    expect(existsSync(index)).toBe(false);
    expect(await sources("mondays")).toEqual(["shipping.TXT"]);
    expect(statSync(index).mode & 0o777).toBe(0o600);
    writeFileSync(join(folder, "shipping.TXT"), HELP["shipping.TXT"].replace("Mondays", "Fridays"));
    writeFileSync(join(folder, "new.md"), "Closed on Mondays.");
    rmSync(join(folder, "policy"), { recursive: true });
    expect(await sources("mondays refund")).toEqual(["new.md"]);
    expect(await sources("fridays")).toEqual(["shipping.TXT"]);
  });

  it("is not written while its source is at rest, and still sees the next change", async () => {
    const { folder, sources, index } = await help();
    const isUntouchedBySearch = async () => {
      await sources("mondays");
      const before = statSync(index).mtimeMs;
      await sources("mondays");
      expect(statSync(index).mtimeMs).toBe(before);
    };
    await vi.waitFor(isUntouchedBySearch, { timeout: 30_000, interval: 250 });
    writeFileSync(join(folder, "shipping.TXT"), HELP["shipping.TXT"].replace("Mondays", "Fridays"));
    expect(await sources("fridays")).toEqual(["shipping.TXT"]);
  });

  it("looks at its source only as often as it is told, but is remade if deleted or damaged", async () => {
    const { folder, sources, index } = await help(HELP, { checkEvery: "1h" });
    await sources("mondays");
    writeFileSync(join(folder, "new.md"), "zebra");
    expect(await sources("zebra")).toEqual([]);
    rmSync(index);
    expect(await sources("zebra")).toEqual(["new.md"]);
    writeFileSync(index, "not a database ".repeat(500));
    expect(await sources("zebra")).toEqual(["new.md"]);
  });

  it("can be built by several processes at once, and is remade for other settings", async () => {
    const files = Object.fromEntries(Array.from({ length: 300 }, (_, n) => [`${n}.md`, `Page number${n}.`]));
    const first = await help(files);
    const others = [await help(first.folder, {}, first.enginePath), await help(first.folder, {}, first.enginePath)];
    const found = await Promise.all(
      [first, ...others].flatMap(({ sources }) => [sources("number7"), sources("number7")]),
    );
    expect(found).toEqual(Array(6).fill(["7.md"]));
    const moved = await help({ "other.md": "number7" }, {}, first.enginePath);
    expect(await moved.sources("number7")).toEqual(["other.md"]);
  });
});

describe("a collection of rows", () => {
  const NAMES = [
    "Led Zeppelin",
    "Dread Zeppelin",
    "Led Zeppelin Tribute Orchestra",
    "Motörhead",
    "AC/DC",
    "Queen",
    "Queensrÿche",
    "Guns N' Roses",
    "U2",
    "Røyksopp",
    "The Who",
    "Battlestar",
  ];

  async function bands(settings = {}, pragma = "") {
    const values = NAMES.map((name) => `('${name.replaceAll("'", "''")}')`);
    const path = databaseWith(`${pragma} CREATE TABLE Band (Name); INSERT INTO Band VALUES ${values}, (NULL)`);
    const query = "SELECT rowid AS id, Name AS text, length(Name) AS size FROM Band";
    const collections = { bands: { database: "d", query, fuzzy: true, ...settings } };
    const tools = await dataTools({ databases: { d: { path, maxRows: 1, tenants: ["acme"] } }, collections });
    return {
      ...tools,
      path,
      names: async (typed) => (await tools.value("bands.search", { query: typed })).map(({ text }) => text),
    };
  }

  it("forgives misspellings, accents and partial names", async () => {
    const { names, value, tool } = await bands();
    for (const [typed, meant] of Object.entries({
      "Led Zepelin": "Led Zeppelin",
      "zeppelin led": "Led Zeppelin",
      "led zep": "Led Zeppelin",
      ledzeppelin: "Led Zeppelin",
      motorhead: "Motörhead",
      "motor head": "Motörhead",
      acdc: "AC/DC",
      qeuen: "Queen",
      queen: "Queen",
      "guns and roses": "Guns N' Roses",
      u2: "U2",
      royksop: "Røyksopp",
      who: "The Who",
    })) {
      expect((await names(typed))[0], typed).toBe(meant);
    }
    expect([await names("The Beatles"), await names("Beatles")]).toEqual([[], []]);
    expect(await value("bands.search", { query: "U2" })).toEqual([
      { text: "U2", source: "bands/9", data: { id: 9, size: 2 }, score: 1 },
    ]);
    expect(tool("bands.search").tenants).toEqual(["acme"]);
  });

  it.each(["DELETE", "WAL"])("follows a database whose journal mode is %s", async (mode) => {
    const { names, path } = await bands({}, `PRAGMA journal_mode = ${mode};`);
    expect(await names("U2")).toEqual(["U2"]);
    change(path, "UPDATE Band SET Name = 'U3' WHERE Name = 'U2'");
    expect([await names("U2"), await names("U3")]).toEqual([[], ["U3"]]);
  });

  it("says what is wrong with its source", async () => {
    const { attempt } = await bands({ query: "SELECT rowid AS id, Name FROM Band" });
    expect(await attempt("bands.search", { query: "a" })).toMatchObject({
      code: "invalid_collection",
      message: expect.stringContaining('no column "text"'),
    });
    expect((await refusal(bands({ query: "DELETE FROM Band" }))).message).toContain("config.collections.bands.query");
    expect((await refusal(bands({ folder: "." }))).message).toContain("either folder, or database and query");
    expect((await refusal(help(join(folderWith(), "gone")))).message).toContain("there is no folder");
  });
});

describe("the retrieval node", () => {
  const graph = (config = {}) =>
    chain(
      "find",
      [field("question", "string"), field("count", "integer"), field("found", "array")],
      node("find", "retrieval", { collection: "help", query: "{{ question }}", saveAs: "found", ...config }),
    );

  it.each([{}, { db: ":memory:" }])("saves what it finds, with %o", async (config) => {
    const { run } = await startEngine({ ...config, collections: { help: { folder: folderWith(HELP) } } });
    const { state } = await run(graph({ limit: 1 }), { question: "returns of broken goods" });
    expect(state.found).toMatchObject([{ source: "policy/returns.md", line: 7 }]);
  });

  it("is checked as a tool call is", () => {
    const check = (config, settings = {}) =>
      validateGraph(graph(config), { collections: { help: { folder: "unread", ...settings } } }).diagnostics;
    expect(check({})).toEqual([]);
    expect(check({ collection: "hlep" })).toMatchObject([
      { code: "unknown_collection", nodeId: "find", message: expect.stringContaining('Did you mean "help"?') },
    ]);
    expect(check({}, { tenants: ["acme"] })).toMatchObject([{ code: "unknown_collection" }]);
    expect(check({}, { approval: { role: "legal" } })).toMatchObject([{ code: "approval_required" }]);
    expect(check({ saveAs: "count" })).toMatchObject([{ code: "type_mismatch" }]);
    expect(check({ query: "{{ count }}" })).toMatchObject([{ code: "invalid_arguments" }]);
  });
});
