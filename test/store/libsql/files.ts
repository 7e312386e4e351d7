import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, onTestFinished } from "vitest";
import { openLibsqlStore } from "../../../src/store/libsql/open.ts";
import { seal } from "../records.ts";

const folder = mkdtempSync(join(tmpdir(), "countersign-store-"));
let count = 0;
afterAll(() => rmSync(folder, { recursive: true, force: true }));

export const newPath = () => join(folder, `${++count}.db`);

/** A store that closes when the test ends. */
export async function open(url, options = {}) {
  const store = await openLibsqlStore({ url, seal, ...options });
  onTestFinished(() => store.close());
  return store;
}
