import { readFileSync } from "node:fs";
import { z } from "zod";
import { configSchema } from "../../schemas/config.ts";
import { ERROR_STATUS } from "../../schemas/errors.ts";
import { createProgram } from "../../src/cli/program.ts";
import { graphJsonSchema } from "../../src/graph/json-schema.ts";
import { createClient, createEngine } from "../../src/index.ts";
import { openApiDocument } from "../../src/server/openapi.ts";

const ENTRIES = { countersign: "../../src/index.ts", "countersign/client": "../../src/client/index.ts" };

/** Types have no trace at run time, so the names are read from the source. */
function exportsOf(entry, path) {
  const source = readFileSync(new URL(path, import.meta.url), "utf8");
  const listed = [...source.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, names]) => names.split(","));
  const declared = [...source.matchAll(/^export (?:async )?(?:function|const|class|interface|type) (\w+)/gm)];
  const names = [...listed.map((name) => name.trim().split(" ").at(-1)), ...declared.map(([, name]) => name)];
  return names.filter(Boolean).map((name) => `import { ${name} } from "${entry}"`);
}

function methodsOf(owner, object) {
  return Object.entries(object).flatMap(([key, value]) => {
    if (typeof value === "function") return `${owner}.${key}()`;
    return value && typeof value === "object" ? methodsOf(`${owner}.${key}`, value) : `${owner}.${key}`;
  });
}

/** What a command line may have goes in `names`, and what it must have in `demands`. */
function describeCommand(command, line, { names, demands }) {
  const given = command.registeredArguments;
  names.push(line, ...command.aliases().map((alias) => `${line} as ${alias}`));
  names.push(...given.flatMap(({ variadic }, at) => [`${line} ARG${at + 1}`, ...(variadic ? [`${line} ARG...`] : [])]));
  demands[line] = given.flatMap(({ required }, at) => (required ? `ARG${at + 1}` : []));
  for (const { long, short, required, mandatory, argChoices = [] } of command.options) {
    names.push(...[long, short].filter(Boolean).map((flag) => `${line} ${flag}${required ? " VALUE" : ""}`));
    names.push(...argChoices.map((choice) => `${line} ${long} ${choice}`));
    if (mandatory) demands[line].push(long);
  }
  for (const child of command.commands) describeCommand(child, `${line} ${child.name()}`, { names, demands });
}

/** All that outside programs are written against, as JSON. */
export async function describeSurface() {
  const engine = await createEngine({ db: ":memory:", worker: "none" });
  const { clock: _clock, logger: _logger, ...own } = engine;
  const names = [
    ...Object.entries(ENTRIES).flatMap(([entry, path]) => exportsOf(entry, path)),
    ...methodsOf("engine", own),
    ...methodsOf("api", engine.as({ user: "u", roles: [] })),
    ...methodsOf("client", createClient({ url: "http://127.0.0.1", key: "none" })),
    ...Object.entries(ERROR_STATUS).map(([code, status]) => `error ${code} ${status}`),
  ];
  await engine.close();
  const demands = {};
  describeCommand(createProgram(), "countersign", { names, demands });
  const config = z.toJSONSchema(configSchema, { io: "input", unrepresentable: "any" });
  return JSON.parse(JSON.stringify({ names, demands, config, graph: graphJsonSchema(), openapi: openApiDocument() }));
}
