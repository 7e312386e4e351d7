import { isBuiltin } from "node:module";
import { posix } from "node:path";

/** Lowest first. A file may import from its own layer and from those before it. */
const LAYERS = [
  ["schemas"],
  ["src/inspect", "src/expressions"],
  ["src/nodes"],
  ["src/graph"],
  ["src/engine"],
  [
    "src/store",
    "src/models",
    "src/oidc",
    "src/tools",
    "src/webhooks",
    "src/schedules",
    "src/notify",
    "src/telemetry",
    "src/config",
    "src/threads",
  ],
  ["src/create-engine.ts"],
  // Placed here so that only the layers after it can import it. It has a stricter rule of its own.
  ["src/client"],
  ["src/server"],
  ["src/index.ts"],
  ["src/cli"],
  // Last, so that nothing imports it. It has a stricter rule of its own.
  ["src/console"],
];
const IN_BROWSERS = [
  "schemas",
  "src/inspect",
  "src/expressions",
  "src/nodes",
  "src/graph",
  "src/client",
  "src/console",
];

/** Static imports, re-exports, `import()` and imports for effect. TypeScript 7 has no compiler API to ask. */
const IMPORT = /(?:^(?:import|export)\b[^;"'`]*?\bfrom|^import|\bimport\s*\()\s*["']([^"']+)["']/gm;

const within = (file, places) => places.some((place) => file === place || file.startsWith(`${place}/`));
const layerOf = (file) => LAYERS.findIndex((places) => within(file, places));

/** What is wrong with the imports of one source file, as sentences. */
export function importProblems(file, source) {
  if (layerOf(file) < 0) return [`${file} is in no layer. Add its folder to scripts/import-rules.mjs.`];
  return [...source.matchAll(IMPORT)].flatMap(([, specifier]) => {
    const reason = objection(file, specifier);
    return reason ? [`${file} imports ${specifier}, ${reason}.`] : [];
  });
}

function objection(file, specifier) {
  if (isBuiltin(specifier)) return within(file, IN_BROWSERS) && "but it must also run in a browser";
  if (!specifier.startsWith(".")) return false;
  const target = posix.join(posix.dirname(file), specifier);
  if (within(file, ["src/client"])) {
    return !within(target, ["src/client", "schemas"]) && "but the client may import only schemas";
  }
  if (within(file, ["src/console"])) return !within(target, IN_BROWSERS) && "but the console runs in a browser";
  if (layerOf(target) < 0) return "which is in no layer";
  return layerOf(target) > layerOf(file) && "which is in a higher layer";
}
