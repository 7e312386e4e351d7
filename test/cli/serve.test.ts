import { EventEmitter, once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createClient } from "../../src/client/index.ts";
import { startPeer } from "../support/http-peer.ts";
import { jsonLines } from "../support/ledger.ts";
import { cli, cliJson, createKey, scratchFolder, startCli, startServer } from "../support/process.ts";

/** A project whose only tool calls a peer that answers when the test says so. */
async function slowProject() {
  const cwd = scratchFolder();
  const calls = new EventEmitter();
  const called = once(calls, "call").then(([response]) => response);
  const { url, port } = await startPeer((_request, response) => void calls.emit("call", response));
  const tools = { slow: { http: { method: "POST", url } } };
  const graph = {
    id: "slow",
    nodes: [
      { id: "call", type: "tool", config: { tool: "slow" } },
      { id: "done", type: "end" },
    ],
    edges: [{ source: "call", target: "done" }],
  };
  writeFileSync(join(cwd, "countersign.config.json"), JSON.stringify({ tools, graphs: ["slow.json"] }));
  writeFileSync(join(cwd, "slow.json"), JSON.stringify(graph));
  return { cwd, called, port };
}

test.each(["SIGTERM", "SIGINT"] as const)(
  "%s lets a call in flight finish, and ends waits and streams",
  async (signal) => {
    const { cwd, called } = await slowProject();
    const key = await createKey("u1", "admin", { cwd });
    const server = await startServer([], { cwd });
    const api = createClient({ url: server.url, key });
    const waiting = api.runs.start({ graph: "slow" }, { wait: 200 });
    const call = await called;
    const [{ id }] = (await api.runs.list()).items;
    const headers = { authorization: `Bearer ${key}`, accept: "text/event-stream" };
    const stream = await fetch(`${server.url}/v1/runs/${id}/events`, { headers });

    const exited = server.stop(signal);
    expect(await waiting).toMatchObject({ id, status: "running" });
    expect(await stream.text()).toContain("tool_called");
    await expect(api.me()).rejects.toMatchObject({ code: "unavailable" });
    server.stop(signal);
    call.end("{}");

    expect((await exited).code).toBe(0);
    expect(await cliJson(["runs", "show", id], { cwd })).toMatchObject({ status: "completed", unresolved: false });
  },
);

test("SIGTERM lets a request whose body is still arriving finish", async () => {
  const cwd = scratchFolder();
  const key = await createKey("u1", "admin", { cwd });
  const server = await startServer([], { cwd });
  const headers = { authorization: `Bearer ${key}`, expect: "100-continue" };
  const sending = request(`${server.url}/v1/users`, { method: "POST", headers });
  await once(sending, "continue");

  const exited = server.stop();
  await server.printed("stderr", /draining/);
  const [response] = await once(sending.end('{"id":"u2","roles":[]}'), "response");
  expect([response.statusCode, response.headers.connection]).toEqual([201, "close"]);
  expect((await exited).code).toBe(0);
});

test("Ctrl-C lets a direct command finish its call in flight", async () => {
  const { cwd, called } = await slowProject();
  const command = startCli(["run", "slow"], { cwd });
  const call = await called;
  command.stop("SIGINT");
  await command.printed("stderr", /Finishing the calls in flight/);
  call.end("{}");
  await command.exited;
  expect((await cliJson(["runs"], { cwd })).items).toMatchObject([{ status: "completed" }]);
});

test("standard output holds only the address, and standard error only JSON logs without the key", async () => {
  const cwd = scratchFolder();
  const key = await createKey("u1", "admin", { cwd });
  const server = await startServer([], { cwd });
  await createClient({ url: server.url, key }).me();
  const { stdout, stderr } = await server.stop();

  expect(stdout).toMatch(/^listening on http:\/\/127\.0\.0\.1:\d+\n$/);
  expect(jsonLines(stderr)).toContainEqual(expect.objectContaining({ route: "/v1/me", status: 200, user: "u1" }));
  expect(stderr).not.toContain(key);
});

test("a port that is taken is named, whether it came from the flag or from PORT", async () => {
  const { cwd, port } = await slowProject();
  for (const result of [
    await cli(["serve", "--port", String(port)], { cwd }),
    await cli(["serve"], { cwd, env: { PORT: String(port) } }),
  ]) {
    expect(result).toMatchObject({ code: 1, stdout: "" });
    expect(result.stderr).toContain(`127.0.0.1:${port}: the port is in use`);
  }
});

test("a bad port or a bad config is refused before a database is made", async () => {
  const cwd = scratchFolder();
  expect(await cli(["serve", "--port", "70000"], { cwd })).toMatchObject({ code: 2 });
  writeFileSync(join(cwd, "countersign.config.json"), '{ "tool": {} }');
  const result = await cli(["serve", "--port", "0"], { cwd });
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('Did you mean "tools"?') });
  expect(existsSync(join(cwd, "countersign.db"))).toBe(false);
});
