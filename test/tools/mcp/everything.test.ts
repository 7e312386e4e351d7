import { describe, expect, test } from "vitest";
import { createEngine } from "../../../src/index.ts";
import { folderWith, setEnv } from "../../config/support.ts";
import { refusal, startEngine } from "../../support/engine.ts";
import { cliJson } from "../../support/process.ts";
import { call } from "../support.ts";
import { everything, gated, isAlive, linesOf, startTools, ungated } from "./support.ts";

describe.each(["stdio", "http"])("server-everything over %s", (transport) => {
  test("gives only the allowed tools, with their schemas, results and refusals, also after a crash", async () => {
    const { entry, crash } = await everything[transport]();
    const allowed = { echo: {}, "get-structured-content": {}, "get-tiny-image": {}, "get-sum": { input: {} } };
    const { tools, errors } = await startTools({ ...entry, tools: allowed });
    const [echo, weather, image, sum] = tools;
    expect(tools.map(({ name }) => name)).toEqual(Object.keys(allowed).map((name) => `s.${name}`));
    // The server says that it is idempotent and only reads.
    expect(echo).toMatchObject({ idempotent: false, description: expect.stringMatching(/echo/i) });
    expect([echo.input.required, weather.output.required]).toEqual([["message"], expect.arrayContaining(["humidity"])]);

    const answers = await Promise.all([
      call(echo, { message: "é" }),
      call(weather, { location: "Chicago" }),
      call(image),
      call(sum, { a: "one" }),
    ]);
    expect(answers).toMatchObject([
      { value: "Echo: é" },
      { value: { temperature: 36 } },
      { value: [{ type: "text" }, { type: "image", mimeType: "image/png" }, { type: "text" }] },
      { kind: "refused", code: "tool_failed", message: expect.stringContaining("expected number") },
    ]);

    await crash();
    expect(await call(echo, { message: "again" })).toEqual({ kind: "ok", value: "Echo: again" });
    expect(errors).toEqual([]);
  });

  test("is called only after approval, with the defaults that the approver saw", async () => {
    const { entry } = await everything[transport]();
    const name = "trigger-long-running-operation";
    const tools = { [name]: { approval: { role: "manager", when: "steps > 1" } } };
    const { admin, run, pending, decide, manager, events } = await startEngine({ mcp: { s: { ...entry, tools } } });
    const codes = async (graph) => (await admin.graphs.validate(graph)).diagnostics.map(({ code }) => code);
    expect(await codes(ungated(`s.${name}`, { duration: 0 }))).toEqual(["approval_required"]);
    expect(await codes(ungated("s.echo", { message: "Hi" }))).toEqual(["unknown_tool"]);
    expect(await codes(gated(`s.${name}`, { duration: "long" }))).toEqual(["invalid_arguments"]);

    const paused = await run(gated(`s.${name}`, { duration: 0 }));
    expect((await pending(paused))[0].calls).toMatchObject([{ args: { duration: 0, steps: 5 } }]);
    expect(await events(paused, "tool_called")).toEqual([]);
    expect((await decide(paused, manager)).state.said).toMatch(/Duration: 0 seconds, Steps: 5/);
  });
});

test("a stdio server has only the environment that it is given, and cannot show its secrets", async () => {
  setEnv({ BANK: "very-secret-value", OTHER: "not for it" });
  const { entry } = await everything.stdio();
  const env = { BANK: { env: "BANK" }, API_TOKEN: "literal-secret", MODE: "plain", EMPTY: "" };
  const { tool } = await startTools({ ...entry, env, tools: ["get-env"] });
  const { __CF_USER_TEXT_ENCODING: _addedByMacOs, ...seen } = JSON.parse((await call(tool)).value);
  expect(seen).toEqual({ BANK: "[redacted]", API_TOKEN: "[redacted]", MODE: "plain", EMPTY: "" });
});

test("a stdio server ends with the engine, and with a start that fails", async () => {
  const { entry, pids } = await everything.stdio();
  const mcp = { s: { ...entry, tools: ["echo"] } };
  const { engine } = await startEngine({ mcp });
  expect(pids().map(isAlive)).toEqual([true]);
  await engine.close();
  const graphs = [folderWith({ "bad.json": ungated("s.other") })];
  expect((await refusal(createEngine({ db: ":memory:", mcp, graphs }))).code).toBe("invalid_graph");
  expect(pids().map(isAlive)).toEqual([false, false]);
});

test("the command starts a server in the config's folder, only if it needs tools, and exits", async () => {
  const { entry } = await everything.stdio();
  const folder = folderWith({
    "countersign.config.json": { mcp: { s: { ...entry, cwd: undefined, tools: ["echo"] } }, graphs: ["g.json"] },
    "g.json": ungated("s.echo", { message: "Hi" }),
  });
  const run = (...args) => cliJson([...args, "--config", `${folder}/countersign.config.json`], { cwd: entry.cwd });
  expect((await run("run", "ungated")).state.said).toBe("Echo: Hi");
  await run("runs");
  expect(linesOf(folder, "pids").map(Number).map(isAlive)).toEqual([false]);
});
