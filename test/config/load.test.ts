import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { findConfig, loadConfig } from "../../src/config/load.ts";
import { databasePath } from "../../src/store/libsql/path.ts";
import { folderWith } from "./support.ts";

const BODY = '{ "db": "file:data/app.db", "graphs": ["graphs", { "path": "../acme.json", "tenant": "acme" }], }';

test.each([
  ["ts", `const config: object = ${BODY}; export default config;`],
  ["mjs", `export default ${BODY};`],
  ["js", `module.exports = ${BODY};`],
  ["json", `\ufeff// A comment\n${BODY}`],
])("a .%s config is found and loaded, with paths relative to it", async (extension, text) => {
  const dir = folderWith({ [`countersign.config.${extension}`]: text });
  expect(await loadConfig(findConfig(dir))).toEqual({
    db: pathToFileURL(join(dir, "data/app.db")).href,
    graphs: [join(dir, "graphs"), { path: join(dir, "../acme.json"), tenant: "acme" }],
  });
});

test.each([":memory:", "file::memory:", "file:/var/app.db", "file:///var/app.db"])(
  "the db %s stays as it is",
  async (db) => {
    expect(await loadConfig(join(folderWith({ "c.json": { db } }), "c.json"))).toEqual({ db });
  },
);

test.each(["file:app.db", "file:./app.db", "app.db"])("the db %s is beside the config, in any folder", async (db) => {
  const dir = folderWith({ "100% #1/c.json": { db } });
  const config = await loadConfig(join(dir, "100% #1/c.json"));
  expect(databasePath(config.db)).toBe(join(dir, "100% #1/app.db"));
});

test("secrets are not needed to load a config", async () => {
  const dir = folderWith({
    "c.mjs": 'export default { webhooks: { a: { graph: "g", secret: process.env.UNSET_ } } };',
  });
  expect((await loadConfig(join(dir, "c.mjs"))).webhooks).toEqual({ a: { graph: "g" } });
});

test("no config is fine, and two are refused", () => {
  expect(findConfig(folderWith())).toBeUndefined();
  const dir = folderWith({ "countersign.config.ts": "", "countersign.config.json": "" });
  expect(() => findConfig(dir)).toThrow(/keep one config file/);
});

test.each([
  ["c.json", '{\n"tools": }', /line 2/],
  ["c.json", '{ "tool": {} }', /unknown key "tool"/],
  ["c.json", '{ "tools": {}, "tools": {} }', /"tools"/],
  ["c.ts", "export const config = {};", /no default export/],
  ["c.ts", "export default {", /cannot be loaded/],
  ["c.mjs", 'throw new Error("Broken");', /cannot be loaded: Broken/],
  ["c.toml", "", /ends in .ts, .mjs/],
  ["c.json", undefined, /no such config file/],
])("%s holding %j is refused by name", async (name, text, message) => {
  const file = join(folderWith(text === undefined ? {} : { [name]: text }), name);
  const error = await loadConfig(file).catch((error) => error);
  expect(error).toMatchObject({ code: "invalid_config", message: expect.stringMatching(message) });
  expect(error.message).toContain(file);
});

test.each(["ts", "mjs", "js", "MJS"])(
  "a .%s config may have a mark or be UTF-16, but not a legacy code page",
  async (extension) => {
    const dir = folderWith({ "name.mjs": 'export const name = ":memory";' });
    const source = 'import { name } from "./name.mjs";\r\nexport default { db: name + ":Zoë" };\r\n';
    const text = extension === "js" ? 'module.exports = { db: ":memory:Zoë" };' : source;
    const load = (encoding, mark = "\ufeff") => {
      writeFileSync(join(dir, `${encoding}.${extension}`), mark + text, encoding);
      return loadConfig(join(dir, `${encoding}.${extension}`));
    };
    for (const encoding of ["utf8", "utf16le"]) expect(await load(encoding)).toEqual({ db: ":memory:Zoë" });
    await expect(load("latin1", "")).rejects.toThrow(/line \d, column \d+: .*Save it as UTF-8/);
  },
);
