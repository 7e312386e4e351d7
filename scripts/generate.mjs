// Writes what is derived from the source. With --check, it fails if that changed anything.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { digestOf, fail, listFiles, ROOT, runBin } from "./project.mjs";
import { setUp } from "./setup.mjs";

const FOLDERS = ["schemas/generated", "migrations"];
const check = process.argv.includes("--check");
const digests = () => FOLDERS.map((folder) => digestOf(listFiles(folder)));

setUp();
const before = digests();
const { graphJsonSchema } = await import("../dist/src/graph/json-schema.js");
const { openApiDocument } = await import("../dist/src/server/openapi.js");
mkdirSync(join(ROOT, "schemas/generated"), { recursive: true });
for (const [name, document] of Object.entries({
  "graph.schema.json": graphJsonSchema(),
  "openapi.json": openApiDocument(),
})) {
  writeFileSync(join(ROOT, "schemas/generated", name), `${JSON.stringify(document, null, 2)}\n`);
}
const outputs = ["drizzle.config.ts", "drizzle.postgres.config.ts"].map((config) => {
  const options = check ? { stdio: ["ignore", "pipe", 2] } : {};
  return runBin("drizzle-kit", "drizzle-kit", ["generate", "--config", config], options).stdout;
});

if (check) {
  const after = digests();
  const stale = FOLDERS.filter((_, index) => before[index] !== after[index]);
  if (stale.length > 0) fail(`Out of date, and now regenerated: ${stale.join(", ")}. Review and commit the result.`);
  // drizzle-kit exits with 0 even when it has failed, or has a question about a renamed column.
  const doubt = outputs.find((stdout) => !stdout.includes("No schema changes"));
  if (doubt !== undefined) fail(`${doubt}\nThe migrations are not confirmed. Run npm run generate.`);
  console.log("Generated schemas and migrations are current.");
}
