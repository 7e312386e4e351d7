// Takes each guard out in turn, and fails unless the simulation then names the guarantee that the guard keeps.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { GUARDS } from "./guards.mjs";

const MAX_RUNS = 5000;
const beside = (name) => new URL(name, import.meta.url);

for (const { name, guarantee } of GUARDS) {
  const args = ["--import", beside("register.mjs").href, fileURLToPath(beside("long.mjs")), "--runs", `${MAX_RUNS}`];
  const { stderr } = spawnSync(process.execPath, args, {
    env: { ...process.env, BROKEN_GUARD: name },
    encoding: "utf8",
  });
  const found = stderr.split("\n").find((line) => /^Seed \d+: Guarantee /.test(line));
  if (found?.includes(`: Guarantee ${guarantee} `)) console.log(`Caught without ${name}:\n  ${found}`);
  else {
    console.error(
      `NOT CAUGHT as guarantee ${guarantee} without ${name}:\n  ${stderr || `${MAX_RUNS} runs found nothing.`}`,
    );
    process.exitCode = 1;
  }
}
