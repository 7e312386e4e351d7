import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { describe, expect, it, onTestFinished } from "vitest";
import { effect, isWholeChain, run } from "../records.ts";
import { newPath, open } from "./files.ts";

const CHILD = fileURLToPath(new URL("child.ts", import.meta.url));

/** Resolves, once the process is ready, to what sets it off and gives its result. */
async function prepare(task, path, wrapper = []) {
  const [command, ...args] = [...wrapper, process.execPath, "--import", "jiti/register", CHILD, task, path];
  const child = spawn(command, args, { stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child.stdout, "data");
  return async () => {
    child.stdin.end("go\n");
    const [output, [, signal]] = await Promise.all([text(child.stdout), once(child, "exit")]);
    return signal ?? JSON.parse(output);
  };
}

async function race(path, count) {
  const racers = await Promise.all(Array.from({ length: count }, () => prepare("race", path)));
  return Promise.all(racers.map((go) => go()));
}

describe("several processes on one file", () => {
  it("create it at once, and each step has one winner", async () => {
    const path = newPath();
    const won = (await race(path, 4)).flatMap((result) => result.won);
    expect(won.sort((a, b) => a - b)).toEqual(Array.from({ length: 100 }, (_, i) => i + 1));
    const history = await (await open(path)).scanHistory({ limit: 1000 });
    expect(history).toHaveLength(100);
    expect(isWholeChain(history)).toBe(true);
  });

  it("never lease the same effect", async () => {
    const path = newPath();
    const ids = Array.from({ length: 150 }, (_, i) => `e${i}`);
    await (await open(path)).commit({ putEffects: ids.map((id) => effect(id, 1)) });
    expect((await race(path, 2)).flatMap(({ leased }) => leased).sort()).toEqual(ids.sort());
  });

  it("see what one acknowledged just before it was killed", async () => {
    const path = newPath();
    expect(await (await prepare("die", path))()).toBe("SIGKILL");
    expect(await (await open(path)).getRun("t", "r")).toEqual(run("r"));
  });

  it.each([
    ["end by themselves while their thread is idle", "idleThread"],
    ["can exit while their thread writes, without an abort", "exitMidWrite"],
  ])("%s", async (_name, task) => {
    expect(await (await prepare(task, newPath()))()).toBe("done");
  });

  it("see only what was acknowledged when the file could not grow", async () => {
    const path = newPath();
    const go = await prepare("overflow", path, ["sh", "-c", 'ulimit -f 2048 && exec "$@"', "sh"]);
    expect(await go()).toEqual(["committed", "unavailable", "committed"]);
    expect(await (await open(path)).listRuns("t", { limit: 5 })).toEqual([run("b"), run("a")]);
  });
});
