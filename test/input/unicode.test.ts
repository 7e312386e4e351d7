import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { startEngine } from "../support/engine.ts";
import { edges, field, node, recordingTool } from "../support/graphs.ts";
import { AWKWARD } from "../support/noise.ts";
import { cli, cliJson, scratchFolder } from "../support/process.ts";
import { serveEngine } from "../support/server.ts";

const TEXT = AWKWARD.join("|");
const INPUT = { text: TEXT, map: Object.fromEntries(AWKWARD.map((key) => [key, [key]])) };
const EDITED = `${TEXT} again`;

const graphWith = (work) => ({
  id: "unicode",
  description: TEXT,
  stateSchema: [field("text", "string"), field("map", "object"), field("copy", "object")],
  nodes: [
    node("review", "approval", { role: "manager", title: "{{ text }}", editable: ["text"] }),
    work,
    node("done", "end", { output: "<{{ text }}>" }),
    node("no", "end"),
  ],
  edges: edges("review -> work", "review.rejected -> no", "work -> done"),
});
const CALLING = graphWith(node("work", "tool", { tool: "echo", args: { map: "{{ map }}" }, saveAs: "copy" }));
const ENDED = { status: "completed", state: { ...INPUT, text: EDITED, copy: INPUT.map }, output: `<${EDITED}>` };
const tools = () => ({ echo: recordingTool({ run: ({ map }) => map }).tool });

async function goThrough(admin, manager) {
  await admin.graphs.publish(CALLING);
  const { id } = await admin.runs.start({ graph: "unicode", input: INPUT, context: INPUT });
  const [request] = (await manager.inbox.list()).items;
  expect(request.editable).toEqual({ text: TEXT });
  await manager.approvals.decide(request.id, { decision: "approve", comment: `a${TEXT}z`, edits: { text: EDITED } });
  expect(await admin.runs.get(id, { wait: 30 })).toMatchObject(ENDED);
  expect((await admin.approvals.get(request.id)).decisions[0].comment).toBe(`a${TEXT}z`);
  expect((await admin.graphs.get("unicode")).graph.description).toBe(TEXT);
  return id;
}

test("any Unicode comes back through the library, after a restart and in a fork", async () => {
  const app = await startEngine({ tools: tools() });
  const id = await goThrough(app.admin, app.manager);
  const { admin, engine } = await app.restart();
  expect(await admin.runs.get(id)).toMatchObject(ENDED);
  expect((await admin.runs.fork(id, { step: 1 })).state).toMatchObject(INPUT);
  expect(await engine.verifyAudit()).toMatchObject({ ok: true });
});

test("any Unicode comes back over HTTP, and in the live trace", async () => {
  const { signUp } = await serveEngine({ tools: { ...tools(), pay: recordingTool().tool } });
  const { api } = await signUp("u1", ["admin"]);
  const id = await goThrough(api, (await signUp("u2", ["manager"])).api);
  const streamed = [];
  for await (const event of await api.runs.watch(id)) streamed.push(event);
  expect(streamed).toEqual((await api.runs.events(id)).items);
  expect(JSON.stringify(streamed)).toContain(JSON.stringify(`a${TEXT}z`));
});

test("any Unicode comes back through the command, and in the audit export", async () => {
  const cwd = scratchFolder();
  const graph = graphWith(node("work", "set", { values: { copy: "{{ map }}" } }));
  writeFileSync(join(cwd, "graph.json"), `\ufeff${JSON.stringify(graph)}`, "utf16le");
  await cliJson(["publish", "graph.json"], { cwd });
  const run = await cliJson(["run", "unicode", "--input", "@-"], { cwd, input: `\ufeff${JSON.stringify(INPUT)}\r\n` });
  expect(run.state).toMatchObject(INPUT);

  const exported = async (format) => (await cli(["audit", "export", "--format", format], { cwd })).stdout;
  const lines = (await exported("jsonl"))
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(JSON.stringify(lines)).toContain(JSON.stringify(TEXT));
  const rows = parse(await exported("csv"), { columns: true });
  expect(rows.map(({ details }) => JSON.parse(details))).toEqual(lines.map(({ details }) => details));
});
