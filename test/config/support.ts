import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { configSchema } from "../../schemas/config.ts";
import { parseOrRefuse } from "../../schemas/parse.ts";

export const parseConfig = (config) => parseOrRefuse(configSchema, config, "config", "invalid_config");

/** A folder with these files in it, removed after the test. */
export function folderWith(files = {}) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "countersign-")));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), typeof content === "string" ? content : JSON.stringify(content));
  }
  return dir;
}

export function setEnv(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

export function recordingLogger() {
  const warnings = [];
  return { warnings, info() {}, warn: (fields, message) => warnings.push({ ...fields, message }), error() {} };
}
