import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { deferred } from "../support/engine.ts";
import { chain, node } from "../support/graphs.ts";
import { sendJson } from "../support/http-peer.ts";
import { startReceiver } from "../support/notices.ts";
import { cli, cliJson, scratchFolder, startServer } from "../support/process.ts";

async function project(hook, graph) {
  const cwd = scratchFolder();
  const config = { graphs: ["graph.json"], channels: { hook: { ...hook.channel, url: { env: "HOOK_URL" } } } };
  writeFileSync(join(cwd, "graph.json"), JSON.stringify(graph));
  writeFileSync(join(cwd, "countersign.config.json"), JSON.stringify(config));
  return { bare: { cwd }, withSecrets: { cwd, env: { HOOK_URL: hook.channel.url } } };
}

test("a command sends its own notifications, and failed ones are listed, sent again and dismissed", async () => {
  const hook = await startReceiver((_request, response) =>
    sendJson(response, {}, hook.requests.length > 2 ? 200 : 410),
  );
  const { bare, withSecrets } = await project(hook, chain("instant", []));
  await cliJson(["run", "instant"], withSecrets);
  await cliJson(["run", "instant"], withSecrets);
  const [first, second] = hook.ids();
  expect((await cli(["notifications"], bare)).stdout).toMatch(
    new RegExp(`${first} +hook +run.completed .* answered 410`),
  );

  expect(await cliJson(["notifications", "retry", first], withSecrets)).toEqual({ id: first });
  expect(await cliJson(["notifications", "dismiss", second], bare)).toEqual({ id: second });
  expect(hook.ids()).toEqual([first, second, first]);
  expect(await cliJson(["notifications"], bare)).toEqual({ items: [], next: null });
});

test("a command that sends nothing needs no secret, and leaves its notifications to a server", async () => {
  const { promise: cancelled, resolve } = deferred();
  const hook = await startReceiver((request, response) => {
    sendJson(response, {});
    resolve(JSON.parse(request.body));
  });
  const { bare, withSecrets } = await project(hook, chain("slow", [], node("pause", "wait", { duration: "1d" })));
  const run = await cliJson(["run", "slow"], withSecrets);
  await cliJson(["runs", "cancel", run.id], bare);
  expect(hook.requests).toEqual([]);
  await startServer([], withSecrets);
  expect(await cancelled).toMatchObject({ type: "run.cancelled", data: { run: { id: run.id } } });
});
