// `npm run release:record` freezes this version's database and public surface, for later releases to be held to.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { VERSION } from "../../src/server/version.ts";
import { RELEASES, startModel } from "./deployment.ts";
import { fill } from "./fill.ts";
import { describeSurface } from "./surface.ts";

const folder = join(RELEASES, VERSION);
if (existsSync(folder)) {
  console.error(`${VERSION} is recorded already, and a record never changes. Raise the version in package.json.`);
  process.exit(1);
}
const scratch = mkdtempSync(join(tmpdir(), "countersign-"));
const model = await startModel();
try {
  const contents = await fill(join(scratch, "stored.db"), model);
  const surface = await describeSurface();
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "database.sqlite.gz"), gzipSync(readFileSync(join(scratch, "stored.db"))));
  writeFileSync(join(folder, "contents.json"), `${JSON.stringify(contents)}\n`);
  writeFileSync(join(folder, "surface.json"), `${JSON.stringify(surface)}\n`);
  console.log(`Recorded ${VERSION}. Commit ${folder}.`);
} finally {
  await model.stop();
  rmSync(scratch, { recursive: true, force: true });
}
