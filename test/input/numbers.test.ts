import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { compileExpression } from "../../src/expressions/template.ts";
import { parseDocument } from "../../src/graph/read/document.ts";
import { startEngine } from "../support/engine.ts";
import { chain, edges, field, node } from "../support/graphs.ts";
import { startPeer } from "../support/http-peer.ts";
import { cli, cliJson, scratchFolder } from "../support/process.ts";
import { problemOf, serveEngine } from "../support/server.ts";
import { WEBHOOK_SECRET } from "../support/webhook.ts";

const ID = "9007199254740993";
const FIELDS = [
  field("amount", "number"),
  field("urgent", "boolean"),
  field("code", "string"),
  field("count", "integer"),
];

async function servedWebhook() {
  const served = await serveEngine({ webhooks: { shop: { graph: "order", secret: WEBHOOK_SECRET } } });
  await served.setup.graphs.publish(chain("order", FIELDS));
  const deliver = (body) => {
    const [id, at] = [encodeURIComponent(body), new Date(served.clock.now())];
    const headers = {
      "webhook-id": id,
      "webhook-timestamp": String(Math.floor(at.getTime() / 1000)),
      "webhook-signature": new Webhook(WEBHOOK_SECRET).sign(id, at, body),
    };
    return fetch(`${served.url}/hooks/shop`, { method: "POST", headers, body });
  };
  return { ...served, deliver };
}

test("a form's text becomes the numbers and booleans that fields want, and JSON's does not", async () => {
  const { deliver, setup } = await servedWebhook();
  const { runId } = await (await deliver("amount=1250%2C50&urgent=on&code=007&count=")).json();
  expect((await setup.runs.get(runId)).state).toEqual({ amount: 1250.5, urgent: true, code: "007" });
  expect(await problemOf(deliver("amount=1%2C250"))).toMatch(/^422.*input.amount is "1,250".*thousands/);
  expect(await problemOf(deliver("urgent=maybe"))).toMatch(/^422.*input.urgent.*true or false/);
  expect(await problemOf(deliver('{"amount":"12"}'))).toMatch(/^422.*must be a number/);
});

test("a long id is refused in a request, a delivery and a form", async () => {
  const { deliver, signUp } = await servedWebhook();
  const { send } = await signUp("u1", ["admin"]);
  const start = send("/v1/runs", { method: "POST", body: `{"graph":"order","input":{"count":${ID}}}` });
  for (const answer of [start, deliver(`{"count":${ID}}`), deliver(`count=${ID}`)]) {
    expect(await problemOf(answer)).toMatch(new RegExp(`^4.*${ID}.*held exactly`));
  }
});

test.each([ID, `-${ID}`, `${ID}.0`, "0x20000000000001"])("%s is refused in YAML and in CEL", async (literal) => {
  await expect(parseDocument(Buffer.from(`id: ${literal}`), { name: "a.yaml", maxDepth: 9 })).rejects.toThrow(
    "line 1, column 5",
  );
  expect(compileExpression(literal, { variables: new Map(), open: true }).problems[0].message).toContain(
    "held exactly",
  );
});

test.each(["int(id)", "double(id)", "9007199254740991 + 2"])("%s fails, and does not round", (source) => {
  expect(() => compileExpression(source, { variables: new Map(), open: true }).render(() => ID)).toThrow(
    "held exactly",
  );
});

test("an HTTP tool's result keeps a long id, and the euro sign of the code page that it declares", async () => {
  const peer = await startPeer((_request, response) => {
    response.writeHead(200, { "content-type": "application/json; charset=windows-1252" });
    response.end(Buffer.from(`{"id":${ID},"price":"5 \x80"}`, "latin1"));
  });
  const app = await startEngine({ tools: { get: { http: { method: "GET", url: `${peer.url}/` } } } });
  const { state } = await app.run(
    chain("a", [field("got", "object")], node("get", "tool", { tool: "get", saveAs: "got" })),
  );
  expect(state.got).toEqual({ id: ID, price: "5 €" });
});

test("the command reads an edit as its field's type, and refuses a long id", async () => {
  const cwd = scratchFolder();
  const review = node("review", "approval", { role: "manager", editable: FIELDS.map(({ name }) => name) });
  const nodes = [review, node("done", "end")];
  const graph = { id: "a", stateSchema: FIELDS, nodes, edges: edges("review -> done", "review.rejected -> done") };
  writeFileSync(join(cwd, "a.json"), JSON.stringify(graph));
  await cliJson(["publish", "a.json"], { cwd });
  await cliJson(["users", "create", "mia", "--role", "manager"], { cwd });
  await cliJson(["run", "a", "--input", '{"amount":1,"urgent":false,"code":"A"}'], { cwd });
  const [{ id }] = (await cliJson(["approvals"], { cwd })).items;
  const editing = (...pairs) => ["approve", id, "--as", "mia", ...pairs.flatMap((pair) => ["--edit", pair])];

  for (const args of [["run", "a", "--input", `{"count":${ID}}`], editing(`amount=${ID}`), editing(`count=${ID}`)]) {
    expect(await cli(args, { cwd })).toMatchObject({ code: 1, stderr: expect.stringContaining("held exactly") });
  }
  const { decisions } = await cliJson(editing("amount=12,50", "urgent=Yes", `code=${ID}`), { cwd });
  expect(decisions[0].edits).toEqual({ amount: 12.5, urgent: true, code: ID });
});
