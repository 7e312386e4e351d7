import { existsSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { CountersignError, messageOf } from "../../../schemas/errors.ts";
import { findConfig } from "../../config/load.ts";
import { type OutputOptions, show } from "../output.ts";
import { STARTER_FILES, STARTER_STEPS } from "../starter.ts";

export async function init(folder: string | undefined, options: OutputOptions): Promise<void> {
  const root = folder ?? ".";
  const files = Object.entries(STARTER_FILES).map(([name, text]) => ({ path: join(root, name), text }));
  const taken = findConfig(root) ?? files.find(({ path }) => existsSync(path))?.path;
  if (taken)
    throw new CountersignError("already_exists", `${taken} exists, so nothing was written. Use another folder.`);
  try {
    for (const { path } of files) await mkdir(dirname(path), { recursive: true });
    for (const { path, text } of files) await writeFile(path, text, { flag: "wx" });
  } catch (cause) {
    throw new CountersignError("invalid_file", `Cannot write in ${root}: ${messageOf(cause)}`, { cause });
  }
  const paths = files.map(({ path }) => path);
  show(options, { files: paths }, [
    ...paths.map((path) => `Wrote ${path}`),
    "",
    folder ? `Next, in ${folder}:` : "Next:",
    ...STARTER_STEPS.map((step) => `  ${step}`),
    "",
    "Keep countersign.db* out of version control: it is the data and its audit key.",
  ]);
}
