// Lets Node 20 run the TypeScript sources. With BROKEN_GUARD, one guard is taken out of the text that it loads.
import { readFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { transformWithOxc } from "vite";
import { GUARDS, withoutGuard } from "./guards.mjs";

const guard = GUARDS.find(({ name }) => name === process.env.BROKEN_GUARD);

export async function load(url, context, next) {
  if (!url.endsWith(".ts")) return next(url, context);
  const path = fileURLToPath(url);
  const source = await readFile(path, "utf8");
  const { code } = await transformWithOxc(
    guard && url.endsWith(guard.file) ? withoutGuard(source, guard) : source,
    path,
  );
  return { format: "module", source: code, shortCircuit: true };
}
