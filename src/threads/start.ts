import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker, type WorkerOptions } from "node:worker_threads";

/** Node 20 cannot run the sources as they are. */
const loadSource = (entry: string): string =>
  `require("node:module").createRequire(${entry})("jiti").createJiti(${entry}).import(${entry})`;

/**
 * Starts the program of this name that lies beside a module. It takes none of this process's Node options, which may
 * preload code that is meant to run once. Undefined where threads cannot be had; a missing file is an `error` event.
 */
export function startThread(moduleUrl: string, name: string, options: WorkerOptions): Worker | undefined {
  try {
    const entry = fileURLToPath(new URL(name + extname(moduleUrl), moduleUrl));
    const isSource = entry.endsWith(".ts");
    const program = isSource ? loadSource(JSON.stringify(entry)) : entry;
    return new Worker(program, { execArgv: [], env: {}, eval: isSource, ...options });
  } catch {
    return undefined;
  }
}
